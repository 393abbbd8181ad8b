# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]

tests:
  - name: a service is down when no replica answers, or none is left
    interval: 1m
    input_series:
      - { series: 'up{job="epistream-gateway"}', values: 1x10 }
      - { series: 'up{job="epistream-ingestor"}', values: 1x10 }
      - { series: 'up{job="epistream-daily",instance="a"}', values: 1x10 }
      - { series: 'up{job="epistream-daily",instance="b"}', values: 0x10 }
      - { series: 'up{job="epistream-weekly"}', values: 1 1 0x8 }
      - { series: 'up{job="epistream-monthly"}', values: 1 1 stale }
    alert_rule_test:
      - { alertname: EpistreamServiceDown, eval_time: 3m }
      - alertname: EpistreamServiceDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, job: epistream-weekly }
            exp_annotations: { summary: No replica of epistream-weekly answers }
          - exp_labels: { severity: critical, job: epistream-monthly }
            exp_annotations: { summary: No replica of epistream-monthly answers }

  - name: a backend is down when the services answer with no lag
    interval: 1m
    input_series:
      - { series: 'up{job="epistream-ingestor"}', values: 1x10 }
      - { series: 'epistream_lag_records{processor="daily"}', values: 0x4 stale }
    alert_rule_test:
      - { alertname: EpistreamBackendDown, eval_time: 4m }
      - alertname: EpistreamBackendDown
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: The services cannot reach Kafka or Redis }

  - name: one replica that stays unready alerts, and a restart does not
    interval: 1m
    input_series:
      - { series: 'epistream_ready{job="epistream-daily",instance="a"}', values: 1x10 }
      - { series: 'epistream_ready{job="epistream-daily",instance="b"}', values: 1 0x9 }
      - { series: 'epistream_ready{job="epistream-gateway"}', values: 1 0 0 1x7 }
    alert_rule_test:
      - { alertname: EpistreamNotReady, eval_time: 5m }
      - alertname: EpistreamNotReady
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, job: epistream-daily }
            exp_annotations:
              summary: A replica of epistream-daily is not ready; its /readyz gives the cause and the remedy

  - name: an ingestion that is not applied alerts though there is no lag, until it is applied
    interval: 1m
    input_series:
      - { series: 'epistream_lag_records{processor="daily"}', values: 0x25 }
      - { series: 'epistream_unapplied_age_seconds{dataset="stuck"}', values: 0+60x20 0x4 }
      - { series: 'epistream_unapplied_age_seconds{dataset="busy"}', values: 0+60x10 0+60x10 0x3 }
    alert_rule_test:
      - { alertname: EpistreamIngestionStalled, eval_time: 17m }
      - alertname: EpistreamIngestionStalled
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical, dataset: stuck }
            exp_annotations:
              summary: stuck has an ingestion that is not applied after 15 minutes; run epistream doctor
      - { alertname: EpistreamIngestionStalled, eval_time: 22m }

  - name: a lag that stands still is stuck, and a large one that lasts is high
    interval: 1m
    input_series:
      - { series: 'epistream_lag_records{processor="daily",instance="a"}', values: 50000-1000x20 }
      - { series: 'epistream_lag_records{processor="daily",instance="b"}', values: 50000-1000x20 }
      - { series: 'epistream_lag_records{processor="weekly"}', values: 0 8x19 }
      - { series: 'epistream_lag_records{processor="monthly"}', values: 0x20 }
    alert_rule_test:
      - { alertname: EpistreamProcessorStuck, eval_time: 8m }
      - alertname: EpistreamProcessorStuck
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: critical, processor: weekly }
            exp_annotations: { summary: weekly has records to read and is not reading them }
      - { alertname: EpistreamLagHigh, eval_time: 14m }
      - alertname: EpistreamLagHigh
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, processor: daily }
            exp_annotations: { summary: daily is 30k records behind }

  - name: a source alerts when it is stale or keeps failing, and not when a retry mends it
    interval: 1m
    input_series:
      - { series: 'epistream_source_stale{source="jhu"}', values: 1x20 }
      - { series: 'epistream_source_stale{source="owid"}', values: 0x20 }
      - { series: 'epistream_source_failures{source="jhu"}', values: 1 2 0x18 }
      - { series: 'epistream_source_failures{source="owid"}', values: 1 2 3 4x17 }
    alert_rule_test:
      - alertname: EpistreamDataStale
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, source: jhu }
            exp_annotations: { summary: jhu has brought nothing new within EPISTREAM_STALE_AFTER_HOURS }
      - { alertname: EpistreamSourceFailing, eval_time: 1m }
      - alertname: EpistreamSourceFailing
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, source: owid }
            exp_annotations: { summary: owid cannot be loaded }

  - name: one refusal or dead letter alerts for an hour
    interval: 1m
    input_series:
      - { series: 'epistream_ingestions_total{outcome="published"}', values: 0+1x80 }
      - { series: 'epistream_ingestions_total{outcome="refused"}', values: 0x4 1x75 }
      - { series: epistream_dead_letters_total, values: 0x4 1x75 }
    alert_rule_test:
      - { alertname: EpistreamIngestionFailed, eval_time: 4m }
      - alertname: EpistreamIngestionFailed
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: A file was refused in the last hour; its ingestion gives the cause }
      - { alertname: EpistreamIngestionFailed, eval_time: 70m }
      - { alertname: EpistreamDeadLetters, eval_time: 4m }
      - alertname: EpistreamDeadLetters
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: Records went to the dead-letter topic in the last hour }
      - { alertname: EpistreamDeadLetters, eval_time: 70m }

  - name: signals are missed only where they have run, and are behind when they do not catch up
    interval: 1m
    input_series:
      - { series: 'up{job="epistream-gateway"}', values: 1x30 }
      - { series: 'up{job="epistream-ingestor"}', values: 1x30 }
      - { series: 'up{job="epistream-daily"}', values: 1x30 }
      - { series: 'up{job="epistream-weekly"}', values: 1x30 }
      - { series: 'up{job="epistream-monthly"}', values: 1x30 }
      - { series: 'epistream_signals_behind_ingestions{dataset="flu"}', values: _x5 1x25 }
      - { series: 'epistream_signals_behind_ingestions{dataset="busy"}', values: _x5 1x8 2 1x8 2 1x6 }
    alert_rule_test:
      - { eval_time: 4m, alertname: EpistreamServiceDown, exp_alerts: [] }
      - eval_time: 10m
        alertname: EpistreamServiceDown
        exp_alerts:
          - exp_labels: { severity: critical, job: epistream-signals }
            exp_annotations: { summary: No replica of epistream-signals answers }
      - eval_time: 25m
        alertname: EpistreamSignalsBehind
        exp_alerts:
          - exp_labels: { severity: warning, dataset: flu }
            exp_annotations: { summary: 'The signals of flu are behind, so nothing is being announced' }

  - name: a dataset of which the log has lost a part is named at once
    interval: 1m
    input_series:
      - { series: 'epistream_lost_ingestions{dataset="flu"}', values: 0 2 }
      - { series: 'epistream_lost_ingestions{dataset="whole"}', values: 0 0 }
    alert_rule_test:
      - eval_time: 1m
        alertname: EpistreamIngestionsLost
        exp_alerts:
          - exp_labels: { severity: critical, dataset: flu }
            exp_annotations: { summary: The log has lost part of flu; epistream doctor gives the remedy }
