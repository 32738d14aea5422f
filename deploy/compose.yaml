# Three replicas on PostgreSQL, with monitoring. Run make-trial.sh first.

x-hardened: &hardened
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-replica: &replica
  <<: *hardened
  build: ..
  # RSAD_STORE, which holds the database's password.
  env_file: [trial/store.env]
  environment:
    RSAD_MASTER_KEY_FILE: /etc/rsad/secrets/master.key
    RSAD_ADMIN_TOKEN_FILE: /etc/rsad/secrets/admin.token
    RSAD_STRICT: "true"
    RSAD_AUDIT_LOG: "-"
    RSAD_DRAIN_DELAY: 2s
    RSAD_DRAIN_TIMEOUT: 10s
  stop_grace_period: 20s
  # The folder, since a mounted file stays the old one when a renewal replaces it.
  volumes: ["./trial/tls:/etc/rsad/tls:ro"]
  secrets:
    - { source: master.key, target: /etc/rsad/secrets/master.key }
    - { source: admin.token, target: /etc/rsad/secrets/admin.token }
    - { source: ca.crt, target: /etc/rsad/secrets/postgres-ca.crt }
  # Only for the file by which the health check finds the server.
  tmpfs: ["/var/lib/rsad:uid=1000,gid=1000,mode=700,size=1m"]
  ulimits: { core: 0 }
  networks:
    default: { aliases: [rsad] }
    database: {}
  depends_on:
    postgres: { condition: service_healthy }

services:
  rsad-1:
    <<: *replica
    ports: ["127.0.0.1:7421:7412"]
  rsad-2:
    <<: *replica
    ports: ["127.0.0.1:7422:7412"]
  rsad-3:
    <<: *replica
    ports: ["127.0.0.1:7423:7412"]

  postgres:
    <<: *hardened
    image: postgres:17-bookworm
    user: postgres
    # PostgreSQL refuses a key that others can read, so it gets a private copy.
    entrypoint:
      - sh
      - -c
      - install -m 600 /run/secrets/postgres.key /tmp/postgres.key && exec docker-entrypoint.sh "$$@"
      - sh
    command:
      - postgres
      - --ssl=on
      - --ssl_cert_file=/run/secrets/postgres.crt
      - --ssl_key_file=/tmp/postgres.key
      - --hba_file=/etc/postgresql/pg_hba.conf
    environment:
      POSTGRES_USER: rsad
      POSTGRES_DB: rsad
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres.password
    secrets: [postgres.crt, postgres.key, postgres.password]
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./compose/pg_hba.conf:/etc/postgresql/pg_hba.conf:ro
    tmpfs: ["/tmp:mode=1777", "/run/postgresql:mode=1777"]
    networks: [database]
    healthcheck:
      # Over TCP, since the server that the first start runs for its set-up answers on the socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, rsad]
      interval: 5s
      start_period: 60s

  prometheus:
    <<: *hardened
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --web.config.file=/etc/prometheus/web.yml
      - --storage.tsdb.path=/prometheus
    secrets: [ca.crt, prometheus.crt, prometheus.key]
    volumes:
      - prometheus:/prometheus
      - ./compose/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./compose/prometheus-web.yml:/etc/prometheus/web.yml:ro
      - ./monitoring/alerts.yml:/etc/prometheus/alerts.yml:ro
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    <<: *hardened
    image: grafana/grafana:12.1.0
    environment:
      GF_SERVER_PROTOCOL: https
      GF_SERVER_CERT_FILE: /run/secrets/grafana.crt
      GF_SERVER_CERT_KEY: /run/secrets/grafana.key
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana.password
      GF_SECURITY_SECRET_KEY__FILE: /run/secrets/grafana.secret
      GF_SECURITY_COOKIE_SECURE: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    secrets: [ca.crt, grafana.crt, grafana.key, grafana.password, grafana.secret]
    volumes:
      - grafana:/var/lib/grafana
      - ./compose/grafana-datasource.yml:/etc/grafana/provisioning/datasources/rsad.yml:ro
      - ./compose/grafana-dashboards.yml:/etc/grafana/provisioning/dashboards/rsad.yml:ro
      - ./monitoring/dashboard.json:/etc/grafana/dashboards/rsad.json:ro
    tmpfs: ["/tmp:mode=1777"]
    ports: ["127.0.0.1:3000:3000"]

networks:
  database: { internal: true }

volumes:
  postgres: {}
  prometheus: {}
  grafana: {}

secrets:
  ca.crt: { file: trial/ca.crt }
  master.key: { file: trial/master.key }
  admin.token: { file: trial/admin.token }
  postgres.crt: { file: trial/postgres.crt }
  postgres.key: { file: trial/postgres.key }
  postgres.password: { file: trial/postgres.password }
  prometheus.crt: { file: trial/prometheus.crt }
  prometheus.key: { file: trial/prometheus.key }
  grafana.crt: { file: trial/grafana.crt }
  grafana.key: { file: trial/grafana.key }
  grafana.password: { file: trial/grafana.password }
  grafana.secret: { file: trial/grafana.secret }
