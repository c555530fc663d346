# A whole policy, for `kubectl apply -f` or `sluice serve --config`.
# Its providers are simulated: `sluice simulate` answers for both of them.
apiVersion: sluice.dev/v1
kind: ModelProvider
metadata:
  name: simulated-eu
spec:
  type: openai-compatible
  baseURL: http://127.0.0.1:8081/v1
  region: eu-west-1
---
apiVersion: sluice.dev/v1
kind: ModelProvider
metadata:
  name: simulated-us
spec:
  type: anthropic
  baseURL: http://127.0.0.1:8081
  region: us-east-1
---
apiVersion: sluice.dev/v1
kind: ModelAlias
metadata:
  name: chat
spec:
  candidates: # a canary is an edit to these weights; 0 is a standby
    - { provider: simulated-eu, model: sim-stable, weight: 100 }
    - { provider: simulated-us, model: sim-next, weight: 0 }
---
apiVersion: sluice.dev/v1
kind: ModelAlias
metadata:
  name: failover-demo
spec:
  candidates:
    - { provider: simulated-eu, model: fail-503 } # the simulator fails every call to this model
  fallbackChain: back-to-chat
---
apiVersion: sluice.dev/v1
kind: FallbackChain
metadata:
  name: back-to-chat
spec:
  steps:
    - alias: chat
---
apiVersion: sluice.dev/v1
kind: TenantQuota
metadata:
  name: default
spec:
  aliases: [chat, failover-demo]
  # residency: { regions: [eu-west-1] } would keep every call and fallback off simulated-us
---
apiVersion: sluice.dev/v1
kind: GatewayKey
metadata:
  name: demo
spec:
  tenant: default
  # In a cluster the operator mints this key. Without one, add a key with `sluice key new`.
  secretRef: { name: demo-key, key: key, generate: true }
---
apiVersion: sluice.dev/v1
kind: PriceBook
metadata:
  name: simulated-prices
spec:
  prices: # USD for a million tokens; these are made up
    - { model: sim-stable, input: 2, output: 8 }
    - { model: sim-next, input: 3, output: 15 }
    - { model: fail-503, input: 2, output: 8 }
