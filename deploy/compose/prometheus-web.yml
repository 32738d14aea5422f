tls_server_config:
  cert_file: /run/secrets/prometheus.crt
  key_file: /run/secrets/prometheus.key
