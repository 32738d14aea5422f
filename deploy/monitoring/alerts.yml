# These expect the scrape job to be named rsad.
groups:
  - name: rsad
    rules:
      - alert: RsadNoReplicaReady
        expr: absent(rsad_ready{job="rsad"} == 1)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No replica is ready.

      - alert: RsadReplicaDown
        expr: up{job="rsad"} == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped. Check the process and its certificate."

      - alert: RsadReplicaNotReady
        expr: rsad_ready == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} runs but is not ready."

      # No wait, since by default the replica refuses calls at 30 s.
      - alert: RsadStoreStale
        expr: rsad_store_staleness_seconds > 10
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot read the database."

      # A series appears with its first error, which increase() alone would miss.
      - alert: RsadWrongResult
        expr: |
          sum by (instance) (
            increase(rsad_operation_errors_total{reason="RSAD_R_WRONG_RESULT"}[15m]) > 0
            or (
              rsad_operation_errors_total{reason="RSAD_R_WRONG_RESULT"}
              unless rsad_operation_errors_total{reason="RSAD_R_WRONG_RESULT"} offset 15m
            )
          )
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} withheld a wrong result. Suspect the hardware, the key or its method."

      # Only the server's own failures: a caller's bad input should wake nobody.
      - alert: RsadOperationsFailing
        expr: |
          sum by (instance) (rate(rsad_operation_errors_total{
            reason=~"RSAD_R_UNAVAILABLE|RSAD_R_WORKER_FAILED|RSAD_R_METHOD_FAILED|RSAD_R_METHOD_NOT_LOADED|RSAD_R_STORE_FAILED|RSAD_R_STORE_DAMAGED"
          }[5m]))
          / sum by (instance) (rate(rsad_operation_duration_seconds_count[5m])) > 0.01
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} fails more than 1% of operations."

      - alert: RsadInternalErrors
        expr: sum by (instance) (rate(rsad_requests_total{status=~"INTERNAL|DATA_LOSS"}[5m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} answers with internal errors. Read its log."

      - alert: RsadOverloaded
        expr: |
          sum by (instance) (rate(rsad_operation_errors_total{reason="RSAD_R_OVERLOADED"}[5m]))
          / sum by (instance) (rate(rsad_operation_duration_seconds_count[5m])) > 0.01
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} turns away more than 1% of operations."

      - alert: RsadSlow
        expr: histogram_quantile(0.99, sum by (instance, le) (rate(rsad_operation_duration_seconds_bucket[5m]))) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} takes over 250 ms for more than 1% of operations."

      - alert: RsadWorkersSaturated
        expr: rate(rsad_worker_busy_seconds_total{lane="operations"}[5m]) / rsad_workers{lane="operations"} > 0.85
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has busy workers. Add cores or replicas."

      - alert: RsadMainThreadSaturated
        expr: rate(rsad_main_thread_busy_seconds_total[5m]) > 0.85
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has a busy main thread. Add replicas, or batch the calls."

      - alert: RsadWorkerRestarted
        expr: increase(rsad_worker_restarts_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} replaced a worker that died or hung."

      - alert: RsadKernelOutOfUse
        expr: rsad_multibuffer_failures_total > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} caught a wrong result of the multibuffer kernel, and now runs on OpenSSL."

      - alert: RsadStoreDamaged
        expr: increase(rsad_store_damage_total[2h]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} found a row in the store that was edited or is damaged."

      - alert: RsadAuditRecordsLost
        expr: increase(rsad_audit_dropped_total{reason="write"}[15m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} could not write audit records."

      - alert: RsadAuthenticationFailures
        expr: sum by (instance) (rate(rsad_requests_total{status="UNAUTHENTICATED"}[5m])) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refuses more than one credential a second."

      - alert: RsadCertificateExpiresSoon
        expr: rsad_tls_certificate_expiry_timestamp_seconds - time() < 7 * 86400
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has a TLS certificate that expires within a week."

      - alert: RsadKeyCertificateExpiresSoon
        expr: min by (key, version) (rsad_key_certificate_expiry_timestamp_seconds) - time() < 14 * 86400
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Version {{ $labels.version }} of the key {{ $labels.key }} has a certificate that expires within two weeks."

      - alert: RsadStoreReadOnly
        expr: rsad_store_read_only == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} reaches only a standby or a read-only database."

      - alert: RsadStoreReplaced
        expr: rsad_store_replaced == 1
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} finds another store, or none, in its database."

      - alert: RsadStoreWentBack
        expr: increase(rsad_store_rollbacks_total[2h]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} saw the database lose changes. Revocations may be undone."

      - alert: RsadStoreCreated
        expr: rsad_store_creation_timestamp_seconds > 0 and time() - rsad_store_creation_timestamp_seconds < 3600
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} found no store, and made an empty one."

      - alert: RsadWritesFailing
        expr: increase(rsad_store_write_failures_total[5m]) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot write to the store."

      - alert: RsadClockSkew
        expr: abs(rsad_clock_skew_seconds) > 5
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has a clock that differs from the store's, or has jumped."

      - alert: RsadAuditFailing
        expr: rsad_audit_failing == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot write its audit stream."

      - alert: RsadResultsWithheld
        expr: increase(rsad_audit_withheld_total[15m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} withheld results whose audit records could not be written."

      - alert: RsadLogLinesLost
        expr: increase(rsad_log_dropped_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} could not write log lines."

      - alert: RsadCertificateNotReloaded
        expr: rsad_tls_reload_failing == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has TLS files that it cannot use, and keeps the old ones."

      - alert: RsadHsmFailing
        expr: sum by (instance) (increase(rsad_pkcs11_failures_total[5m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} gets errors from its HSM."

      - alert: RsadIssuerFailing
        expr: rsad_issuer_failing == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot fetch the keys of an issuer of workload JWTs."

      - alert: RsadDataKeyRotationUnfinished
        expr: rsad_data_key_rotating == 1 or rsad_data_key_rotation_due == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has a new master key or data key, and the old data key is still in use."
