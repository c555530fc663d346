# Prometheus loads this file as it is. The chart narrows each namespace matcher to its own install.
groups:
  - name: sluice
    rules:
      - alert: SluiceFallbackRateHigh
        expr: |
          sum by (namespace, alias) (rate(sluice_fallbacks_total{namespace=~".*", reason!="hedge"}[5m]))
            / sum by (namespace, alias) (rate(sluice_routes_total{namespace=~".*"}[5m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Over a tenth of the calls to {{ $labels.alias }} fall back." }
      - alert: SluiceBreakerOpen
        expr: max by (namespace, provider, model) (sluice_breaker_state{namespace=~".*"}) > 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "The breaker of {{ $labels.provider }}/{{ $labels.model }} has not closed in 15 minutes." }
      - alert: SluiceBudgetBurn
        expr: |
          max by (namespace, scope, period, unit) (
            predict_linear(sluice_budget_used_ratio{namespace=~".*", period=~"week|month"}[1h], 6 * 3600)) > 1
          and max by (namespace, scope, period, unit) (sluice_budget_used_ratio{namespace=~".*"}) > 0.5
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "At this pace, the budget of {{ $labels.scope }} is spent within 6 hours." }
      # The next two take the mean over the hours of the last day that have data, and need at least one.
      - alert: SluiceSpendAnomaly
        expr: |
          (sum by (namespace, tenant) (increase(sluice_cost_usd_total{namespace=~".*"}[1h])) > 10)
            > 3 * sum by (namespace, tenant) (increase(sluice_cost_usd_total{namespace=~".*"}[1d] offset 1h))
              / (count_over_time(group by (namespace, tenant) (sluice_cost_usd_total{namespace=~".*"})[1d:10m] offset 1h) / 6 >= 1)
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.tenant }} is spending over three times its hourly mean of the last day." }
      - alert: SluiceUnusualKeyUse
        expr: |
          (sum by (namespace, caller) (increase(sluice_caller_requests_total{namespace=~".*"}[1h])) > 1000)
            > 10 * sum by (namespace, caller) (increase(sluice_caller_requests_total{namespace=~".*"}[1d] offset 1h))
              / (count_over_time(group by (namespace, caller) (sluice_caller_requests_total{namespace=~".*"})[1d:10m] offset 1h) / 6 >= 1)
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "The key {{ $labels.caller }} is making over ten times its usual calls." }
      - alert: SluicePromptCacheSwing
        expr: |
          abs(
            sum by (namespace, alias) (rate(sluice_tokens_total{namespace=~".*", type="cache_read"}[30m]))
              / sum by (namespace, alias) (rate(sluice_tokens_total{namespace=~".*", type!="output"}[30m]))
            - sum by (namespace, alias) (rate(sluice_tokens_total{namespace=~".*", type="cache_read"}[1d] offset 1h))
              / sum by (namespace, alias) (rate(sluice_tokens_total{namespace=~".*", type!="output"}[1d] offset 1h))
          ) > 0.3
        for: 15m
        labels: { severity: info }
        annotations: { summary: "The prompt-cache hit rate of {{ $labels.alias }} has moved by over 30 points." }
      - alert: SluiceCacheSwing
        expr: |
          abs(
            sum by (namespace, alias) (rate(sluice_cache_lookups_total{namespace=~".*", result!="miss"}[30m]))
              / sum by (namespace, alias) (rate(sluice_cache_lookups_total{namespace=~".*"}[30m]))
            - sum by (namespace, alias) (rate(sluice_cache_lookups_total{namespace=~".*", result!="miss"}[1d] offset 1h))
              / sum by (namespace, alias) (rate(sluice_cache_lookups_total{namespace=~".*"}[1d] offset 1h))
          ) > 0.3
        for: 15m
        labels: { severity: info }
        annotations: { summary: "The cache hit rate of {{ $labels.alias }} has moved by over 30 points." }
      - alert: SluiceBilledFailures
        expr: |
          sum by (namespace, provider, model) (rate(sluice_failed_attempt_cost_usd_total{namespace=~".*", class!="cancelled"}[15m]))
            / sum by (namespace, provider, model) (rate(sluice_cost_usd_total{namespace=~".*"}[15m])) > 0.1
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "Over a tenth of the spend on {{ $labels.provider }}/{{ $labels.model }} buys no answer." }
      - alert: SluiceEstimateDrift
        expr: |
          abs(log2(
            sum by (namespace, provider, model) (rate(sluice_prompt_tokens_total{namespace=~".*", source="reported"}[30m]))
              / (sum by (namespace, provider, model) (rate(sluice_prompt_tokens_total{namespace=~".*", source="estimated"}[30m])) > 10)
          )) > 1
        for: 30m
        labels: { severity: info }
        annotations: { summary: "Prompts for {{ $labels.provider }}/{{ $labels.model }} are over twice, or under half, their estimate." }
      - alert: SluiceUnclassifiedErrors
        expr: sum by (namespace, provider) (rate(sluice_attempts_total{namespace=~".*", class="unclassified"}[10m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.provider }} is answering in a way that Sluice does not know." }
      - alert: SluiceStoreDown
        expr: min by (namespace) (sluice_store_up{namespace=~".*"}) == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "A proxy cannot use Redis." }
      - alert: SluiceLedgerDown
        expr: min by (namespace) (sluice_ledger_up{namespace=~".*"}) == 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "PostgreSQL takes no records, so they are waiting." }
      - alert: SluiceLedgerBacklog
        expr: max by (namespace) (sluice_ledger_backlog_ratio{namespace=~".*"}) > 0.5
        labels: { severity: critical }
        annotations: { summary: "Records that wait for PostgreSQL have used over half their room." }
      - alert: SluiceRecordsLost
        expr: |
          sum by (namespace) (increase(sluice_ledger_dropped_total{namespace=~".*"}[10m])) > 0
            or sum by (namespace) (increase(sluice_audit_dropped_total{namespace=~".*"}[10m])) > 0
        labels: { severity: critical }
        annotations: { summary: "Records are missing the ledger or the audit log." }
      - alert: SluiceJobsNeedReview
        expr: sum by (namespace, tenant) (increase(sluice_jobs_total{namespace=~".*", status=~"needs_review|dead"}[1h])) > 0
        labels: { severity: warning }
        annotations: { summary: "Jobs of {{ $labels.tenant }} are dead or wait for review." }
      - alert: SluiceOperatorHasNoLeader
        expr: max by (namespace) (sluice_operator_leader{namespace=~".*"}) == 0 or absent(sluice_operator_leader{namespace=~".*"})
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "No operator leads, so edits to policy do not apply." }
