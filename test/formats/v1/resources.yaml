apiVersion: v1
kind: Secret
metadata: { name: keys }
stringData: { main: sample-provider-key, next: sample-standby-key }
---
apiVersion: sluice.dev/v1
kind: ModelProvider
metadata: { name: eu }
spec:
  type: openai
  baseURL: http://127.0.0.1:1/v1
  region: eu-west-1
  dataClasses: [pii]
  suspend: false
  credentials:
    - secretRef: { name: keys, key: main }
    - { secretRef: { name: keys, key: next }, standby: true }
  models:
    - { name: large, priceAs: base, contextWindow: 1000, maxOutputTokens: 100, supports: { vision: false } }
---
apiVersion: sluice.dev/v1
kind: ModelAlias
metadata: { name: chat }
spec:
  names: ["acme/smart:latest"]
  candidates: [{ provider: eu, model: large, weight: 90 }, { provider: eu, model: base, weight: 0 }]
  fallbackChain: spare
  timeouts: { total: 1m30s, attempt: 1m, firstToken: 10s, idle: 20s }
  params: { defaults: { temperature: 0.2 }, maxOutputTokens: 50, maxInputTokens: 900 }
---
apiVersion: sluice.dev/v1
kind: FallbackChain
metadata: { name: spare }
spec:
  steps:
    - { provider: eu, model: small, timeout: 20s, triggers: [timeout], params: { maxOutputTokens: 10 }, degraded: true }
    - { alias: chat }
  triggers: [providerError, providerAuth]
  allowDegrade: true
  maxAttempts: 4
  retry: { attempts: 2, backoff: 100ms, waitForRetryAfter: 1s }
---
apiVersion: sluice.dev/v1
kind: TenantQuota
metadata: { name: acme }
spec: { aliases: [chat], residency: { regions: [eu-west-1], providers: [eu] }, dataClasses: [pii] }
---
apiVersion: sluice.dev/v1
kind: PriceBook
metadata: { name: prices }
spec:
  effectiveFrom: "2026-01-01T00:00:00Z"
  prices:
    - { model: base, provider: eu, input: 3, output: 15, cacheRead: 0.3, tiers: [{ aboveInputTokens: 500, input: 6, output: 22.5 }] }
    - { model: small, input: 1, output: 2 }
---
apiVersion: sluice.dev/v1
kind: GatewayKey
metadata: { name: app }
spec:
  tenant: acme
  sha256: [8c3fb2eae22892599e50efb31f7274db6057eaf2aabfcf5450432f6fae29697b]
  aliases: [chat]
  feature: search
  expiresAt: "2999-01-01T00:00:00Z"
