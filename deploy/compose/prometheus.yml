global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: rsad
    scheme: https
    metrics_path: /metrics
    tls_config:
      ca_file: /run/secrets/ca.crt
      server_name: rsad
    # Listed one by one: DNS would forget a stopped replica, and no alert would fire for it.
    static_configs:
      - targets: ["rsad-1:7413", "rsad-2:7413", "rsad-3:7413"]
