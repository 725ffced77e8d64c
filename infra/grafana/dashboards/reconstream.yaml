apiVersion: 1
providers:
  - name: ReconStream
    type: file
    options:
      path: /etc/dashboards
