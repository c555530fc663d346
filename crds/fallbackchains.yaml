# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: fallbackchains.sluice.dev
spec:
  group: sluice.dev
  scope: Namespaced
  names:
    kind: FallbackChain
    listKind: FallbackChainList
    plural: fallbackchains
    singular: fallbackchain
    shortNames:
      - fc
    categories:
      - sluice
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Steps
          type: string
          jsonPath: .status.summary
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
          description: What follows once an alias's own candidates are spent, and how failures are retried.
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
              description: What the FallbackChain should be.
              default: {}
              type: object
              properties:
                steps:
                  description: What to try, in order.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      provider:
                        description: The name of a ModelProvider. Goes with model.
                        type: string
                        minLength: 1
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      model:
                        description: The provider's name for the model.
                        type: string
                        minLength: 1
                        maxLength: 256
                        pattern: ^[!-~]+$
                      alias:
                        description: A ModelAlias whose candidates to try. Its own chain is not followed.
                        type: string
                        minLength: 1
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      cache:
                        description: An earlier answer to the same request, which is always marked degraded.
                        type: object
                        properties:
                          maxAge:
                            default: 24h
                            description: The oldest answer that will do.
                            type: string
                            minLength: 1
                            maxLength: 32
                            pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                            x-kubernetes-validations:
                              - rule: self.matches('[1-9]')
                                message: must be longer than zero
                      triggers:
                        description: "The only failures that lead to this step. Default: the chain's."
                        maxItems: 16
                        type: array
                        items:
                          type: string
                          enum:
                            - providerError
                            - timeout
                            - rateLimit
                            - contextLength
                            - invalidOutput
                            - providerAuth
                            - providerQuota
                      timeout:
                        description: The time for one provider call, in place of the alias's timeouts.attempt.
                        type: string
                        minLength: 1
                        maxLength: 32
                        pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                        x-kubernetes-validations:
                          - rule: self.matches('[1-9]')
                            message: must be longer than zero
                      params:
                        description: Defaults that override the alias's, and ceilings that tighten them.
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
                      degraded:
                        default: false
                        description: Marks its answers as second best, in x-sluice-degraded.
                        type: boolean
                    x-kubernetes-validations:
                      - rule: has(self.provider) == has(self.model) && [has(self.model), has(self.alias), has(self.cache)].exists_one(given,
                          given)
                        message: a step names either a provider and a model, or an alias, or the cache
                      - rule: "!has(self.cache) || (!has(self.timeout) && !has(self.params))"
                        message: a cache step has no timeout or params
                  x-kubernetes-validations:
                    - rule: self.filter(step, has(step.cache)).size() <= 1
                      message: a chain has at most one cache step
                triggers:
                  default:
                    - providerError
                    - timeout
                    - rateLimit
                    - contextLength
                    - invalidOutput
                  description: The failures that move a call on, among the alias's own candidates too.
                  maxItems: 16
                  type: array
                  items:
                    type: string
                    enum:
                      - providerError
                      - timeout
                      - rateLimit
                      - contextLength
                      - invalidOutput
                      - providerAuth
                      - providerQuota
                allowDegrade:
                  default: true
                  description: False leaves out the steps that are marked degraded.
                  type: boolean
                maxAttempts:
                  description: "Provider calls in all, retries included. Default: one for each model in the plan, plus one."
                  type: integer
                  minimum: 1
                  maximum: 64
                retry:
                  description: Retries on the same model.
                  default: {}
                  type: object
                  properties:
                    attempts:
                      default: 1
                      description: How many times a failed model is tried again.
                      type: integer
                      minimum: 0
                      maximum: 10
                    backoff:
                      default: 200ms
                      description: The longest wait before the first retry. It doubles each time, and the wait is drawn at random below it.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                    waitForRetryAfter:
                      default: 0s
                      description: The longest Retry-After that is worth waiting for when a fallback could answer at once.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                hedge:
                  description: "Starts a second attempt beside a slow one, and cancels the loser. Default: off."
                  type: object
                  properties:
                    after:
                      default: p95
                      description: "How long to wait for an answer or a stream's first content: a duration, or the model's own p95."
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^(p95|([0-9]{1,8}(ms|s|m|h|d))+)$
                validateOutput:
                  default: false
                  description: An answer that breaks the request's JSON schema is invalidOutput. Such a call's stream is buffered.
                  type: boolean
                acceptWhen:
                  description: A CEL condition over answer. When it is false, the answer is invalidOutput. Streams are buffered.
                  type: string
                  minLength: 1
                  maxLength: 2048
                refusal:
                  description: What a caller is told in place of MODEL_UNAVAILABLE_TRY_LATER.
                  type: object
                  properties:
                    code:
                      description: The error's code.
                      type: string
                      minLength: 1
                      maxLength: 64
                      pattern: ^[A-Za-z][A-Za-z0-9_]*$
                    humanHint:
                      description: The error's human_hint.
                      type: string
                      minLength: 1
                      maxLength: 1024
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
