# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: modelaliases.sluice.dev
spec:
  group: sluice.dev
  scope: Namespaced
  names:
    kind: ModelAlias
    listKind: ModelAliasList
    plural: modelaliases
    singular: modelalias
    shortNames:
      - ma
    categories:
      - sluice
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Split
          type: string
          jsonPath: .status.summary
        - name: Rollout
          type: string
          jsonPath: .status.rollout.phase
        - name: Canary
          type: integer
          jsonPath: .status.rollout.percent
        - name: Chain
          type: string
          jsonPath: .spec.fallbackChain
        - name: Accepted
          type: string
          jsonPath: .status.conditions[?(@.type=="Accepted")].status
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Accepted")].reason
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Accepted")].message
          priority: 1
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: A name that callers put in `model`, and the models that serve it.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: The version of the schema that the object follows.
            kind:
              type: string
              description: The kind of the object.
            metadata:
              type: object
            spec:
              description: What the ModelAlias should be.
              type: object
              properties:
                names:
                  description: Further spellings of `model` that select this alias.
                  maxItems: 64
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 256
                    pattern: ^[!-~]+$
                candidates:
                  minItems: 1
                  maxItems: 64
                  type: array
                  items:
                    type: object
                    properties:
                      provider:
                        type: string
                        minLength: 1
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        description: The name of a ModelProvider.
                      model:
                        type: string
                        minLength: 1
                        maxLength: 256
                        pattern: ^[!-~]+$
                        description: The provider's name for the model.
                      weight:
                        default: 100
                        description: Its share of first attempts, relative to the others. 0 makes it a standby, tried only as a fallback.
                        type: integer
                        minimum: 0
                        maximum: 1000000
                    required:
                      - provider
                      - model
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - provider
                    - model
                  x-kubernetes-validations:
                    - rule: self.exists(candidate, candidate.weight > 0)
                      message: at least one candidate needs a weight above 0
                  description: The models that serve the alias. One is drawn by weight, and the others are its fallbacks.
                strategy:
                  default: weighted
                  description: How the candidates are ordered. x-sluice-strategy overrides it.
                  type: string
                  enum:
                    - weighted
                    - cheapest
                    - fastest
                    - leastBusy
                    - mostHeadroom
                sticky:
                  default: true
                  description: Keeps a conversation, or else an end user, on one candidate, and so its prompt cache warm.
                  type: boolean
                fallbackChain:
                  description: "The FallbackChain that follows the candidates. Default: no further steps, and that kind's defaults."
                  type: string
                  minLength: 1
                  maxLength: 253
                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                timeouts:
                  description: Time limits, such as 250ms, 30s or 1h30m.
                  default: {}
                  type: object
                  properties:
                    total:
                      default: 10m
                      description: The time for a whole call, retries and fallbacks included.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    attempt:
                      default: 10m
                      description: The time for one provider call. While a fallback remains, it gets at most half of the time left.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    firstToken:
                      default: 2m
                      description: The wait for a stream's first content. It applies only while a fallback remains.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    idle:
                      default: 5m
                      description: The longest silence in a stream after its first content.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                streaming:
                  default: passthrough
                  description: With buffered, a stream is held until it is complete, so that even one which breaks off falls back.
                  type: string
                  enum:
                    - passthrough
                    - buffered
                promptCaching:
                  default: "off"
                  description: With auto, a call that has no prompt-cache markers gets the provider's, after its system prompt and its
                    last turn.
                  type: string
                  enum:
                    - auto
                    - "off"
                params:
                  description: Defaults and ceilings for the parameters of a call.
                  type: object
                  properties:
                    defaults:
                      description: Values for the parameters that a caller leaves out, under their Chat Completions names. A provider that
                        cannot take one is called without it.
                      type: object
                      properties:
                        temperature:
                          description: The sampling temperature.
                          type: number
                          minimum: 0
                          maximum: 2
                        top_p:
                          description: The probability mass to sample from.
                          type: number
                          minimum: 0
                          maximum: 1
                        max_tokens:
                          description: The output cap. Unlike maxOutputTokens, a caller may ask for more.
                          type: integer
                          minimum: 1
                          maximum: 1000000000
                        stop:
                          description: Sequences that end the answer.
                          maxItems: 4
                          type: array
                          items:
                            type: string
                            minLength: 1
                            maxLength: 256
                        seed:
                          description: The sampling seed.
                          type: integer
                          minimum: -9007199254740991
                          maximum: 9007199254740991
                        presence_penalty:
                          description: The penalty on tokens that have appeared.
                          type: number
                          minimum: -2
                          maximum: 2
                        frequency_penalty:
                          description: The penalty on tokens by how often they have appeared.
                          type: number
                          minimum: -2
                          maximum: 2
                    maxOutputTokens:
                      description: The most output a call may ask for. A higher cap is lowered to it.
                      type: integer
                      minimum: 1
                      maximum: 1000000000
                    maxInputTokens:
                      description: The largest prompt allowed, by an estimate of its tokens.
                      type: integer
                      minimum: 1
                      maximum: 1000000000
                cache:
                  description: "Answers that are served again. Default: none."
                  type: object
                  properties:
                    exact:
                      description: Answers a request that is the same as an earlier one.
                      type: object
                      properties:
                        ttl:
                          default: 1h
                          description: How long an answer is served.
                          type: string
                          minLength: 1
                          maxLength: 32
                          pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                          x-kubernetes-validations:
                            - rule: self.matches('[1-9]')
                              message: must be longer than zero
                        maxBytes:
                          default: 262144
                          description: The largest answer that is stored.
                          type: integer
                          minimum: 1
                          maximum: 4194304
                        deterministicOnly:
                          default: true
                          description: Only calls with temperature 0 and no tools, and embeddings.
                          type: boolean
                    semantic:
                      description: Answers one that differs only by a similar last message.
                      type: object
                      properties:
                        embeddingAlias:
                          type: string
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          description: The ModelAlias that embeds the user's last message.
                        threshold:
                          default: 0.95
                          description: The least cosine similarity. See `sluice cache calibrate`.
                          type: number
                          minimum: 0
                          maximum: 1
                        ttl:
                          default: 1h
                          description: How long an answer is served.
                          type: string
                          minLength: 1
                          maxLength: 32
                          pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                          x-kubernetes-validations:
                            - rule: self.matches('[1-9]')
                              message: must be longer than zero
                        scope:
                          default: user
                          description: Who shares answers. With user, a call must name its user.
                          type: string
                          enum:
                            - user
                            - tenant
                      required:
                        - embeddingAlias
                conversations:
                  description: Has the gateway hold the Responses API's state, and limits tool loops in every dialect.
                  type: object
                  properties:
                    ttl:
                      default: 30d
                      description: How long a response is kept, and a conversation after its last turn.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    compaction:
                      default: trim
                      description: What becomes of stored turns that no longer fit.
                      type: string
                      enum:
                        - trim
                        - summarise
                    summaryAlias:
                      description: The ModelAlias that summarises.
                      type: string
                      minLength: 1
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    maxHistoryTokens:
                      description: "What fits. Default: three quarters of the candidates' smallest known window, or else 100,000."
                      type: integer
                      minimum: 1
                      maximum: 1000000000
                    maxToolRounds:
                      description: The most rounds of tool calls since the user last wrote.
                      type: integer
                      minimum: 1
                      maximum: 100000
                    repeatLimit:
                      default: 3
                      description: This many identical rounds of tool calls in a row stop the loop.
                      type: integer
                      minimum: 2
                      maximum: 100000
                    maxToolResultTokens:
                      description: A longer tool result is cut, with a note that says so.
                      type: integer
                      minimum: 1
                      maximum: 1000000000
                  x-kubernetes-validations:
                    - rule: (self.compaction == 'summarise') == has(self.summaryAlias)
                      message: "compaction: summarise and summaryAlias go together"
                guardrails:
                  description: GuardrailPolicies. The alias's, the tenant's and the key's all apply.
                  maxItems: 16
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                routes:
                  description: The first that matches hands the call to another alias.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        minLength: 1
                        maxLength: 63
                        pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                        description: What the audit record and the metrics call it.
                      when:
                        description: A CEL condition over request, tenant, caller, feature, workload and budget.
                        type: string
                        minLength: 1
                        maxLength: 2048
                      like:
                        description: Matches when the user's last text is near an example. Beside when, both must hold.
                        type: object
                        properties:
                          embeddingAlias:
                            type: string
                            minLength: 1
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            description: The ModelAlias that embeds the texts.
                          examples:
                            minItems: 1
                            maxItems: 64
                            type: array
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1024
                            description: Texts that should take this route.
                          threshold:
                            default: 0.85
                            description: The least cosine similarity to the nearest example.
                            type: number
                            minimum: 0
                            maximum: 1
                        required:
                          - embeddingAlias
                          - examples
                      alias:
                        type: string
                        minLength: 1
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        description: The ModelAlias that serves a call which matches.
                      shadow:
                        default: false
                        description: Only record what it would have done.
                        type: boolean
                    required:
                      - name
                      - alias
                    x-kubernetes-validations:
                      - rule: has(self.when) || has(self.like)
                        message: a route needs when or like
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                classifier:
                  description: A small model that chooses an alias for a call that no route took.
                  type: object
                  properties:
                    alias:
                      type: string
                      minLength: 1
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: The ModelAlias of the small model that classifies.
                    minConfidence:
                      default: 0.85
                      description: With less confidence, the call stays here.
                      type: number
                      minimum: 0
                      maximum: 1
                    tiers:
                      minItems: 1
                      maxItems: 16
                      type: array
                      items:
                        type: object
                        properties:
                          alias:
                            type: string
                            minLength: 1
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            description: The ModelAlias that serves this tier. It may be this one.
                          description:
                            type: string
                            minLength: 1
                            maxLength: 1024
                            description: The calls that belong here, in words for the classifier.
                        required:
                          - alias
                          - description
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                        - alias
                      description: What it chooses among.
                    shadow:
                      default: false
                      description: Only record what it would have done.
                      type: boolean
                  required:
                    - alias
                    - tiers
                rollout:
                  description: An automatic canary. Its progress is in the status; the spec is never edited.
                  type: object
                  properties:
                    candidate:
                      type: object
                      properties:
                        provider:
                          type: string
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          description: The name of a ModelProvider.
                        model:
                          type: string
                          minLength: 1
                          maxLength: 256
                          pattern: ^[!-~]+$
                          description: The provider's name for the model.
                      required:
                        - provider
                        - model
                      description: The canary. To name another starts a new rollout.
                    steps:
                      default:
                        - 5
                        - 25
                        - 50
                        - 100
                      description: Its shares of traffic in percent, taken in rising order.
                      minItems: 1
                      maxItems: 32
                      type: array
                      items:
                        type: integer
                        minimum: 1
                        maximum: 100
                    interval:
                      default: 10m
                      description: The least time at each step.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    analysis:
                      description: What it must show, against the other candidates, to advance.
                      default: {}
                      type: object
                      properties:
                        minRequests:
                          default: 100
                          description: The calls that the canary needs in a step to be judged.
                          type: integer
                          minimum: 1
                          maximum: 1000000000
                        maxErrorRateIncrease:
                          default: 0.02
                          description: How far its rates of errors, refusals and 429s may each be above the other candidates'.
                          type: number
                          minimum: 0
                          maximum: 1
                        maxLatencyRatio:
                          description: The most that its mean latency may be, as a multiple of theirs.
                          type: number
                          minimum: 0
                          maximum: 1000
                        maxCostRatio:
                          description: The most that its mean cost may be, as a multiple of theirs.
                          type: number
                          minimum: 0
                          maximum: 1000
                        queries:
                          description: Your own evals, judged at the end of each step.
                          maxItems: 16
                          type: array
                          items:
                            type: object
                            properties:
                              name:
                                type: string
                                minLength: 1
                                maxLength: 63
                                pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                                description: What the status calls it.
                              promql:
                                type: string
                                minLength: 1
                                maxLength: 4096
                                description: A query. Every value that it gives must be within the bounds.
                              min:
                                description: The lowest value that passes.
                                type: number
                              max:
                                description: The highest value that passes.
                                type: number
                            required:
                              - name
                              - promql
                            x-kubernetes-validations:
                              - rule: has(self.min) || has(self.max)
                                message: a query needs min or max
                          x-kubernetes-list-type: map
                          x-kubernetes-list-map-keys:
                            - name
                  required:
                    - candidate
                mirror:
                  description: A model that gets a copy of calls. Its answer is measured, and never returned.
                  type: object
                  properties:
                    provider:
                      type: string
                      minLength: 1
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: The name of a ModelProvider.
                    model:
                      type: string
                      minLength: 1
                      maxLength: 256
                      pattern: ^[!-~]+$
                      description: The provider's name for the model.
                    percent:
                      default: 100
                      description: The share of answered calls to copy.
                      type: number
                      minimum: 0
                      maximum: 100
                  required:
                    - provider
                    - model
              required:
                - candidates
            status:
              type: object
              properties:
                observedGeneration:
                  type: integer
                  minimum: 0
                  maximum: 9007199254740991
                  description: The metadata.generation that this describes.
                conditions:
                  description: The state of the object.
                  maxItems: 8
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                        maxLength: 63
                        description: "Accepted: this generation compiled and is published. ResolvedRefs: all that it refers to is usable. Ready:
                          every live proxy serves it."
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        description: Whether the condition holds.
                      reason:
                        type: string
                        maxLength: 63
                        description: The cause, as one CamelCase word.
                      message:
                        type: string
                        maxLength: 1024
                        description: The cause, for people.
                      observedGeneration:
                        type: integer
                        minimum: 0
                        maximum: 9007199254740991
                        description: The metadata.generation that this describes.
                      lastTransitionTime:
                        type: string
                        maxLength: 40
                        format: date-time
                        description: When status last changed.
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - observedGeneration
                      - lastTransitionTime
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                problems:
                  description: What `sluice validate` would report for the object.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      severity:
                        type: string
                        enum:
                          - error
                          - warning
                        description: An error puts the object, or a part of it, out of use.
                      reason:
                        type: string
                        maxLength: 63
                        description: The cause, as one CamelCase word.
                      field:
                        type: string
                        maxLength: 1024
                        description: The field at fault.
                      message:
                        type: string
                        maxLength: 1024
                        description: What is wrong.
                      suggestion:
                        type: string
                        maxLength: 1024
                        description: How to put it right.
                    required:
                      - severity
                      - reason
                      - field
                      - message
                      - suggestion
                rollout:
                  description: For a ModelAlias, its rollout's progress.
                  type: object
                  properties:
                    candidate:
                      type: string
                      maxLength: 512
                      description: The canary, as provider/model.
                    phase:
                      type: string
                      enum:
                        - Progressing
                        - Holding
                        - Promoted
                        - RolledBack
                      description: Holding means that it lacks evidence.
                    percent:
                      type: integer
                      minimum: 0
                      maximum: 100
                      description: The canary's share of traffic.
                    since:
                      type: string
                      maxLength: 40
                      format: date-time
                      description: When that share began.
                    message:
                      type: string
                      maxLength: 1024
                      description: Why it is in this phase.
                  required:
                    - candidate
                    - phase
                    - percent
                    - since
                    - message
                summary:
                  description: What is in force, in one line.
                  type: string
                  maxLength: 1024
              description: What the operator made of the object.
