# Files fill ${NAME} from the environment. A cluster does not, so there, leave this Secret out and run:
#   kubectl create secret generic anthropic --from-literal=api-key="$ANTHROPIC_API_KEY"
apiVersion: v1
kind: Secret
metadata:
  name: anthropic
stringData:
  api-key: ${ANTHROPIC_API_KEY}
---
apiVersion: sluice.dev/v1
kind: ModelProvider
metadata:
  name: anthropic
spec:
  type: anthropic
  credentials:
    - secretRef: { name: anthropic, key: api-key }
---
apiVersion: sluice.dev/v1
kind: PriceBook
metadata:
  name: anthropic-prices
spec:
  prices: # USD for a million tokens; check them against your own contract
    - { model: claude-haiku-4-5, input: 1, output: 5, cacheRead: 0.1, cacheWrite: 1.25, cacheWrite1h: 2 }
