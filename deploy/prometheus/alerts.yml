# Every service reports the shared gauges, so `max` takes one figure from whichever are up.
# The rules expect the jobs to be named epistream-SERVICE.
groups:
  - name: epistream
    rules:
      # A stopped container leaves the DNS, and then has no `up` at all.
      - alert: EpistreamServiceDown
        expr: |
          max by (job) (up{job=~"epistream-.+"}) == 0
          or absent(up{job="epistream-gateway"})
          or absent(up{job="epistream-ingestor"})
          or absent(up{job="epistream-daily"})
          or absent(up{job="epistream-weekly"})
          or absent(up{job="epistream-monthly"})
          or absent(up{job="epistream-signals"}) and on () epistream_signals_behind_ingestions
        for: 2m
        labels: { severity: critical }
        annotations: { summary: 'No replica of {{ $labels.job }} answers' }

      # The lag is read from both, and has no samples while either is away.
      - alert: EpistreamBackendDown
        expr: max(up{job="epistream-ingestor"}) == 1 unless count(epistream_lag_records)
        for: 2m
        labels: { severity: critical }
        annotations: { summary: 'The services cannot reach Kafka or Redis' }

      # Each replica counts, since one that is stalled keeps its partitions from the others.
      - alert: EpistreamNotReady
        expr: min by (job) (epistream_ready) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          { summary: 'A replica of {{ $labels.job }} is not ready; its /readyz gives the cause and the remedy' }

      - alert: EpistreamIngestionStalled
        expr: max by (dataset) (epistream_unapplied_age_seconds) > 900
        for: 2m
        labels: { severity: critical }
        annotations:
          {
            summary: '{{ $labels.dataset }} has an ingestion that is not applied after 15 minutes; run epistream doctor',
          }

      - alert: EpistreamProcessorStuck
        expr: |
          max by (processor) (epistream_lag_records) > 0
          unless max by (processor) (changes(epistream_lag_records[5m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations: { summary: '{{ $labels.processor }} has records to read and is not reading them' }

      - alert: EpistreamLagHigh
        expr: max by (processor) (epistream_lag_records) > 10000
        for: 15m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.processor }} is {{ $value | humanize }} records behind' }

      # A deployment that has never had the signals service has no such series.
      - alert: EpistreamSignalsBehind
        expr: |
          max by (dataset) (epistream_signals_behind_ingestions) > 0
          unless max by (dataset) (resets(epistream_signals_behind_ingestions[15m])) > 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: 'The signals of {{ $labels.dataset }} are behind, so nothing is being announced' }

      - alert: EpistreamIngestionsLost
        expr: max by (dataset) (epistream_lost_ingestions) > 0
        labels: { severity: critical }
        annotations: { summary: 'The log has lost part of {{ $labels.dataset }}; epistream doctor gives the remedy' }

      - alert: EpistreamDataStale
        expr: max by (source) (epistream_source_stale) == 1
        for: 5m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.source }} has brought nothing new within EPISTREAM_STALE_AFTER_HOURS' }

      - alert: EpistreamSourceFailing
        expr: max by (source) (epistream_source_failures) > 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.source }} cannot be loaded' }

      - alert: EpistreamIngestionFailed
        expr: sum(increase(epistream_ingestions_total{outcome="refused"}[1h])) > 0
        labels: { severity: warning }
        annotations: { summary: 'A file was refused in the last hour; its ingestion gives the cause' }

      - alert: EpistreamDeadLetters
        expr: sum(increase(epistream_dead_letters_total[1h])) > 0
        labels: { severity: warning }
        annotations: { summary: 'Records went to the dead-letter topic in the last hour' }
