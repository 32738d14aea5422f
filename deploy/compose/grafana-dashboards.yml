apiVersion: 1
providers:
  - name: rsad
    type: file
    options:
      path: /etc/grafana/dashboards
