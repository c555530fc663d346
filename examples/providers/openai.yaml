# Files fill ${NAME} from the environment. A cluster does not, so there, leave this Secret out and run:
#   kubectl create secret generic openai --from-literal=api-key="$OPENAI_API_KEY"
apiVersion: v1
kind: Secret
metadata:
  name: openai
stringData:
  api-key: ${OPENAI_API_KEY}
---
apiVersion: sluice.dev/v1
kind: ModelProvider
metadata:
  name: openai
spec:
  type: openai
  credentials:
    - secretRef: { name: openai, key: api-key }
---
apiVersion: sluice.dev/v1
kind: PriceBook
metadata:
  name: openai-prices
spec:
  prices: # USD for a million tokens; check them against your own contract
    - { model: gpt-4.1-mini, input: 0.4, output: 1.6, cacheRead: 0.1 }
