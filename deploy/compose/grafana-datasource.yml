apiVersion: 1
datasources:
  - name: Prometheus
    uid: prometheus
    type: prometheus
    access: proxy
    url: https://prometheus:9090
    isDefault: true
    jsonData:
      timeInterval: 15s
      tlsAuthWithCACert: true
    secureJsonData:
      tlsCACert: $__file{/run/secrets/ca.crt}
