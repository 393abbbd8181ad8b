global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

# A service's name resolves to the addresses of all its replicas.
scrape_configs:
  - job_name: epistream-gateway
    dns_sd_configs: [{ names: [gateway], type: A, port: 3000, refresh_interval: 15s }]
  - job_name: epistream-ingestor
    dns_sd_configs: [{ names: [ingestor], type: A, port: 3000, refresh_interval: 15s }]
  - job_name: epistream-daily
    dns_sd_configs: [{ names: [daily], type: A, port: 3000, refresh_interval: 15s }]
  - job_name: epistream-weekly
    dns_sd_configs: [{ names: [weekly], type: A, port: 3000, refresh_interval: 15s }]
  - job_name: epistream-monthly
    dns_sd_configs: [{ names: [monthly], type: A, port: 3000, refresh_interval: 15s }]
  - job_name: epistream-signals
    dns_sd_configs: [{ names: [signals], type: A, port: 3000, refresh_interval: 15s }]
