{{- /* Generated from crds/schema by `make generate`. Do not edit. */}}
{{- if .Values.crds.install }}
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: modelproviders.sluice.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: sluice.dev
  scope: Namespaced
  names:
    kind: ModelProvider
    listKind: ModelProviderList
    plural: modelproviders
    singular: modelprovider
    shortNames:
      - mp
    categories:
      - sluice
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Type
          type: string
          jsonPath: .spec.type
        - name: Region
          type: string
          jsonPath: .spec.region
        - name: Suspended
          type: boolean
          jsonPath: .spec.suspend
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
          description: One account at one endpoint. Whoever may write a ModelProvider can send a Secret of this namespace, or a
            token of the proxy's cloud identity, to any URL, so that is an administrator's permission.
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
              description: What the ModelProvider should be.
              type: object
              properties:
                type:
                  type: string
                  enum:
                    - openai
                    - openai-compatible
                    - anthropic
                    - gemini
                    - azure-openai
                    - vertex
                    - bedrock
                    - groq
                    - mistral
                    - deepseek
                    - together
                    - fireworks
                    - openrouter
                    - xai
                    - cerebras
                    - ollama
                    - vllm
                  description: The API that the endpoint speaks. Those from groq on are presets for OpenAI-compatible vendors.
                baseURL:
                  description: "The endpoint, as the vendor's own SDK takes it: with /v1 for OpenAI, without for Anthropic. Default: the
                    vendor's."
                  type: string
                  minLength: 1
                  maxLength: 2048
                  pattern: ^https?:\/\/[^\s/?#@]+(\/[^\s?#]*)?$
                region:
                  description: Where it processes data, for residency rules. A provider without one satisfies no region rule. For vertex
                    and bedrock, also the region to call.
                  type: string
                  minLength: 1
                  maxLength: 63
                  pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                dataClasses:
                  description: "The classes of data that it is approved to receive. Default: none."
                  maxItems: 32
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 63
                    pattern: ^[a-z0-9][-a-z0-9_.:/]*$
                suspend:
                  default: false
                  description: True takes the provider out of every plan.
                  type: boolean
                credentials:
                  description: Keys, used in turn. A rejected key is rested and the next one tried. With none, azure-openai, vertex and
                    bedrock use the proxy's own cloud identity.
                  minItems: 1
                  maxItems: 16
                  type: array
                  items:
                    type: object
                    properties:
                      secretRef:
                        type: object
                        properties:
                          name:
                            type: string
                            minLength: 1
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            description: The name of a Secret in this namespace.
                          key:
                            type: string
                            minLength: 1
                            maxLength: 253
                            pattern: ^[-._a-zA-Z0-9]+$
                            description: The entry in that Secret.
                        required:
                          - name
                          - key
                        description: Where the API key is kept. For vertex, a service account's JSON key. For bedrock, an API key, or JSON with
                          accessKeyId, secretAccessKey and any sessionToken.
                      standby:
                        default: false
                        description: Use this key only when the others have been rejected.
                        type: boolean
                    required:
                      - secretRef
                azure:
                  description: Settings for azure-openai.
                  type: object
                  properties:
                    apiVersion:
                      description: "A dated api-version, such as 2024-10-21. Default: the v1 API."
                      type: string
                      minLength: 1
                      maxLength: 63
                      pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                vertex:
                  description: Settings for vertex.
                  type: object
                  properties:
                    project:
                      type: string
                      minLength: 1
                      maxLength: 128
                      pattern: ^[a-z0-9][-a-z0-9.:]*$
                      description: The Google Cloud project.
                  required:
                    - project
                bedrock:
                  description: Settings for bedrock.
                  type: object
                  properties:
                    roleArn:
                      description: A role to assume before calling.
                      type: string
                      minLength: 1
                      maxLength: 2048
                      pattern: ^arn:[!-~]+$
                headers:
                  description: Headers to add to every call. They are published in a ConfigMap, so put no secret here.
                  type: object
                  additionalProperties:
                    type: string
                    minLength: 1
                    maxLength: 1024
                    pattern: ^[ -~]+$
                  maxProperties: 16
                  x-kubernetes-validations:
                    - rule: self.all(name, name.matches('^[-A-Za-z0-9_]{1,64}$') &&
                        !name.matches('(?i)^(authorization|proxy-authorization|x-api-key|api-key|x-goog-api-key|host|connection|upgrade|expect|keep-alive|transfer-encoding|accept-encoding|content-.*)$'))
                      message: a header needs a plain name, and may not carry a key or describe the connection or the body
                caSecretRef:
                  description: PEM certificates to trust for this endpoint, in place of the public roots.
                  type: object
                  properties:
                    name:
                      type: string
                      minLength: 1
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: The name of a Secret in this namespace.
                    key:
                      type: string
                      minLength: 1
                      maxLength: 253
                      pattern: ^[-._a-zA-Z0-9]+$
                      description: The entry in that Secret.
                  required:
                    - name
                    - key
                limits:
                  description: Limits on the whole account. At one of them the provider is skipped, not called.
                  type: object
                  properties:
                    rpm:
                      description: Requests a minute.
                      type: integer
                      minimum: 1
                      maximum: 1000000000000
                    tpm:
                      description: Tokens a minute, input and output together.
                      type: integer
                      minimum: 1
                      maximum: 1000000000000
                    concurrent:
                      description: Calls under way at once.
                      type: integer
                      minimum: 1
                      maximum: 1000000000000
                    interactiveReserve:
                      description: The share of its limits, and its models', that batch and background calls leave free.
                      type: number
                      minimum: 0
                      maximum: 1
                breaker:
                  description: When to stop calling a model. Each has its own, which all replicas share.
                  default: {}
                  type: object
                  properties:
                    consecutiveFailures:
                      default: 5
                      description: This many failures in a row open it.
                      type: integer
                      minimum: 1
                      maximum: 1000000
                    failureRatio:
                      default: 0.5
                      description: This share of failures among the calls of the last window opens it.
                      type: number
                      minimum: 0.01
                      maximum: 1
                    minimumRequests:
                      default: 20
                      description: The fewest calls in a window for failureRatio to apply.
                      type: integer
                      minimum: 1
                      maximum: 1000000
                    window:
                      default: 30s
                      description: How far back failureRatio looks.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    cooldown:
                      default: 10s
                      description: The wait before the first probe. It doubles after each that fails.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    maxCooldown:
                      default: 5m
                      description: The longest wait between probes, and the longest rest after a 429.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    probes:
                      default: 1
                      description: How many probes may be under way at once, across all replicas.
                      type: integer
                      minimum: 1
                      maximum: 100
                    successesToClose:
                      default: 2
                      description: This many good probes in a row close it.
                      type: integer
                      minimum: 1
                      maximum: 100
                    probeWith:
                      default: traffic
                      description: "What a probe is: a caller's own call, or a tiny prompt that the gateway sends and pays for."
                      type: string
                      enum:
                        - traffic
                        - synthetic
                    slowCall:
                      description: Counts an answer that was slower than this for its length as a failure. The caller still gets it.
                      type: object
                      properties:
                        firstToken:
                          type: string
                          minLength: 1
                          maxLength: 32
                          pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                          x-kubernetes-validations:
                            - rule: self.matches('[1-9]')
                              message: must be longer than zero
                          description: The time that any call may take.
                        perToken:
                          default: 0s
                          description: The further time for each token of output.
                          type: string
                          minLength: 1
                          maxLength: 32
                          pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      required:
                        - firstToken
                models:
                  description: Facts about its models. A model that is not listed is assumed to support everything.
                  maxItems: 256
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        minLength: 1
                        maxLength: 256
                        pattern: ^[!-~]+$
                        description: The provider's name for the model. On Azure, the deployment's.
                      priceAs:
                        description: "The model to look up in price books. Default: name."
                        type: string
                        minLength: 1
                        maxLength: 256
                        pattern: ^[!-~]+$
                      contextWindow:
                        description: The window in tokens. A prompt estimated to be larger goes elsewhere.
                        type: integer
                        minimum: 1
                        maximum: 1000000000
                      maxOutputTokens:
                        description: The most it can write. A higher cap is lowered to it.
                        type: integer
                        minimum: 1
                        maximum: 1000000000
                      supports:
                        description: "What the model can do. Default: everything."
                        type: object
                        properties:
                          tools:
                            description: False keeps calls that declare tools away from the model.
                            type: boolean
                          vision:
                            description: False keeps calls with images away from the model.
                            type: boolean
                          jsonSchema:
                            description: False keeps calls that ask for output to a JSON schema away from the model.
                            type: boolean
                          streaming:
                            description: False keeps calls that ask for a stream away from the model.
                            type: boolean
                      limits:
                        description: Limits on this model, beside the provider's.
                        type: object
                        properties:
                          rpm:
                            description: Requests a minute.
                            type: integer
                            minimum: 1
                            maximum: 1000000000000
                          tpm:
                            description: Tokens a minute, input and output together.
                            type: integer
                            minimum: 1
                            maximum: 1000000000000
                          concurrent:
                            description: Calls under way at once.
                            type: integer
                            minimum: 1
                            maximum: 1000000000000
                      retiresAt:
                        description: When it leaves every plan. Until then, those that use it have a warning.
                        type: string
                        maxLength: 40
                        format: date-time
                      dialect:
                        description: "The API to call it by, where the provider has several. Default: responses for a Responses caller on openai
                          and azure-openai, messages for a Vertex model named claude-*, and otherwise chat or gemini."
                        type: string
                        enum:
                          - chat
                          - responses
                          - messages
                          - gemini
                      reasoning:
                        description: "How it is told to reason. With none, a caller's reasoning settings are left out. Default: found by
                          trying."
                        type: string
                        enum:
                          - effort
                          - budget
                          - none
                      sampling:
                        description: False leaves out temperature, top_p and top_k, for a model that refuses them.
                        type: boolean
                      cacheMarkers:
                        description: False leaves out the prompt-cache markers of translated calls, and adds none.
                        type: boolean
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: "!has(self.contextWindow) || !has(self.maxOutputTokens) || self.maxOutputTokens <= self.contextWindow"
                        message: maxOutputTokens must not exceed contextWindow
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
              required:
                - type
              x-kubernetes-validations:
                - rule: "!(self.type in ['openai-compatible', 'azure-openai']) || has(self.baseURL)"
                  message: an openai-compatible or azure-openai provider needs a baseURL
                - rule: has(self.baseURL) || has(self.credentials) || self.type in ['azure-openai', 'vertex', 'bedrock', 'ollama', 'vllm']
                  message: the vendor's own endpoint needs credentials
                - rule: "!(self.type in ['vertex', 'bedrock']) || (has(self.region) && self.region.matches('^[-a-z0-9]+$'))"
                  message: a vertex or bedrock provider needs one of its cloud's regions
                - rule: self.type != 'vertex' || has(self.vertex)
                  message: a vertex provider needs vertex.project
                - rule: (!has(self.azure) || self.type == 'azure-openai') && (!has(self.vertex) || self.type == 'vertex') &&
                    (!has(self.bedrock) || self.type == 'bedrock')
                  message: azure, vertex and bedrock settings go only with their own type
                - rule: "!has(self.models) || self.models.all(model, !has(model.dialect) || (!(self.type in ['anthropic', 'gemini',
                    'bedrock']) && (self.type == 'vertex') == (model.dialect in ['messages', 'gemini'])))"
                  message: a model's dialect is messages or gemini on vertex, and chat or responses on OpenAI's API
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
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: modelaliases.sluice.dev
  annotations:
    helm.sh/resource-policy: keep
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
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: fallbackchains.sluice.dev
  annotations:
    helm.sh/resource-policy: keep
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
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: tenantquotas.sluice.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: sluice.dev
  scope: Namespaced
  names:
    kind: TenantQuota
    listKind: TenantQuotaList
    plural: tenantquotas
    singular: tenantquota
    shortNames:
      - tq
    categories:
      - sluice
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Spend
          type: string
          jsonPath: .status.summary
        - name: Regions
          type: string
          jsonPath: .spec.residency.regions
        - name: Suspended
          type: boolean
          jsonPath: .spec.suspend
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
          description: A tenant, which takes the object's name, and the rules that all its keys obey.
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
              description: What the TenantQuota should be.
              default: {}
              type: object
              properties:
                suspend:
                  default: false
                  description: True refuses all of the tenant's calls.
                  type: boolean
                aliases:
                  description: The ModelAliases that it may call. Absent allows all, and empty none.
                  maxItems: 1024
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                residency:
                  description: Where its data may go, fallbacks included. Both lists must hold.
                  type: object
                  properties:
                    regions:
                      description: The regions allowed. Absent allows all, and empty none.
                      maxItems: 64
                      type: array
                      items:
                        type: string
                        minLength: 1
                        maxLength: 63
                        pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                    providers:
                      description: The ModelProviders allowed. Absent allows all, and empty none.
                      maxItems: 256
                      type: array
                      items:
                        type: string
                        minLength: 1
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                dataClasses:
                  description: The classes of data that all its calls carry. A call may add more, and never remove one.
                  maxItems: 32
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 63
                    pattern: ^[a-z0-9][-a-z0-9_.:/]*$
                limits:
                  description: Rates and concurrency. Every entry that matches a call applies.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      aliases:
                        description: Applies only to calls to these ModelAliases.
                        maxItems: 64
                        type: array
                        items:
                          type: string
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      keys:
                        description: Applies only to calls by these GatewayKeys.
                        maxItems: 64
                        type: array
                        items:
                          type: string
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      feature:
                        description: Applies only to calls for this feature.
                        type: string
                        minLength: 1
                        maxLength: 63
                        pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                      per:
                        description: Gives each end user one of their own. Calls with no user share one.
                        type: string
                        enum:
                          - user
                      rpm:
                        description: Requests a minute.
                        type: integer
                        minimum: 1
                        maximum: 1000000000000
                      tpm:
                        description: Tokens a minute, input and output together.
                        type: integer
                        minimum: 1
                        maximum: 1000000000000
                      concurrent:
                        description: Calls under way at once.
                        type: integer
                        minimum: 1
                        maximum: 1000000000000
                      burst:
                        description: "The most requests at once, after a quiet spell. Default: rpm."
                        type: integer
                        minimum: 1
                        maximum: 1000000000000
                      reserved:
                        description: For each feature, a share from 0 to 1 that it can always have. Others may use its slack.
                        type: object
                        additionalProperties:
                          type: number
                          minimum: 0
                          maximum: 1
                        maxProperties: 16
                        x-kubernetes-validations:
                          - rule: self.map(feature, self[feature]).sum() <= 1.000001
                            message: shares must add up to at most 1
                    x-kubernetes-validations:
                      - rule: has(self.rpm) || has(self.tpm) || has(self.concurrent)
                        message: a limit needs rpm, tpm or concurrent
                      - rule: "!has(self.burst) || has(self.rpm)"
                        message: burst needs rpm
                whenLimited:
                  default: refuse
                  description: "What a call past a limit does: fail at once, wait up to 5 s, or draw on the gateway's overflow pool."
                  type: string
                  enum:
                    - refuse
                    - wait
                    - borrow
                budgets:
                  description: Spend by calendar period. Every entry that matches a call applies.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      period:
                        type: string
                        enum:
                          - hour
                          - day
                          - week
                          - month
                        description: A calendar period in UTC. A week begins on Monday.
                      usd:
                        description: The amount for each period, in US dollars.
                        type: number
                        minimum: 0
                        maximum: 9000000
                      tokens:
                        description: The amount for each period, in tokens.
                        type: integer
                        minimum: 0
                        maximum: 1000000000000000
                      aliases:
                        description: Applies only to calls to these ModelAliases.
                        maxItems: 64
                        type: array
                        items:
                          type: string
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      keys:
                        description: Applies only to calls by these GatewayKeys.
                        maxItems: 64
                        type: array
                        items:
                          type: string
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      feature:
                        description: Applies only to calls for this feature.
                        type: string
                        minLength: 1
                        maxLength: 63
                        pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                      per:
                        description: Gives each end user one of their own. Calls with no user share one.
                        type: string
                        enum:
                          - user
                      onBreach:
                        default: refuse
                        description: With refuse, the budget is a hard cap. With degrade, calls go to degradeTo. With notify, they go on. With
                          queue, calls are refused and jobs wait for the next period.
                        type: string
                        enum:
                          - refuse
                          - degrade
                          - notify
                          - queue
                      degradeTo:
                        description: The ModelAlias that serves once the budget is spent.
                        type: string
                        minLength: 1
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      alertAt:
                        description: Shares of the budget at which to raise an alert, besides 1.
                        maxItems: 8
                        type: array
                        items:
                          type: number
                          minimum: 0.001
                          maximum: 10
                      from:
                        description: When it begins to apply.
                        type: string
                        maxLength: 40
                        format: date-time
                      until:
                        description: When it stops applying.
                        type: string
                        maxLength: 40
                        format: date-time
                    required:
                      - period
                    x-kubernetes-validations:
                      - rule: has(self.usd) != has(self.tokens)
                        message: set exactly one of usd and tokens
                      - rule: (self.onBreach == 'degrade') == has(self.degradeTo)
                        message: "onBreach: degrade and degradeTo go together"
                      - rule: "!has(self.from) || !has(self.until) || self.from < self.until"
                        message: from must be before until
                maxCostPerCallUsd:
                  description: The most that one call may cost, all its attempts together.
                  type: number
                  minimum: 0
                  maximum: 9000000
                strict:
                  description: Settings that override the caller on every call but embeddings.
                  type: object
                  properties:
                    alias:
                      description: The ModelAlias that serves, whatever `model` says.
                      type: string
                      minLength: 1
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    maxOutputTokens:
                      description: The most output of a call.
                      type: integer
                      minimum: 1
                      maximum: 1000000000
                    temperature:
                      description: The temperature of every call.
                      type: number
                      minimum: 0
                      maximum: 2
                    allowTools:
                      default: true
                      description: False removes the tools that a call declares.
                      type: boolean
                guardrails:
                  description: GuardrailPolicies. The alias's, the tenant's and the key's all apply.
                  maxItems: 16
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                cache:
                  default: true
                  description: False keeps the tenant's answers out of every cache.
                  type: boolean
                logContent:
                  default: false
                  description: True adds prompts and answers to its records, with personal data scrubbed.
                  type: boolean
                whenStoreDown:
                  default: local
                  description: "While Redis is down: each replica enforces its share, or calls that need it are refused."
                  type: string
                  enum:
                    - local
                    - refuse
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
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: pricebooks.sluice.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: sluice.dev
  scope: Namespaced
  names:
    kind: PriceBook
    listKind: PriceBookList
    plural: pricebooks
    singular: pricebook
    shortNames:
      - pb
    categories:
      - sluice
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Effective
          type: string
          jsonPath: .spec.effectiveFrom
        - name: Prices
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
          description: What models cost. Its name is stamped on the record of each call that it prices.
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
              description: What the PriceBook should be.
              type: object
              properties:
                effectiveFrom:
                  description: "When the book takes effect. For each model, the newest book in effect that lists it wins. Default:
                    always."
                  type: string
                  maxLength: 40
                  format: date-time
                prices:
                  minItems: 1
                  maxItems: 2048
                  type: array
                  items:
                    type: object
                    properties:
                      model:
                        type: string
                        minLength: 1
                        maxLength: 256
                        pattern: ^[!-~]+$
                        description: The model's name, or its priceAs.
                      provider:
                        description: The one ModelProvider that this is for. It beats an entry without one.
                        type: string
                        minLength: 1
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      input:
                        type: number
                        minimum: 0
                        maximum: 100000
                        description: USD for a million input tokens that no cache held.
                      output:
                        type: number
                        minimum: 0
                        maximum: 100000
                        description: USD for a million output tokens, reasoning included.
                      cacheRead:
                        description: "USD for a million tokens read from the provider's cache. Default: input."
                        type: number
                        minimum: 0
                        maximum: 100000
                      cacheWrite:
                        description: "USD for a million tokens written to the provider's cache. Default: input."
                        type: number
                        minimum: 0
                        maximum: 100000
                      cacheWrite1h:
                        description: "USD for a million tokens cached for an hour. Default: cacheWrite."
                        type: number
                        minimum: 0
                        maximum: 100000
                      tiers:
                        description: Rates for long prompts.
                        maxItems: 8
                        type: array
                        items:
                          type: object
                          properties:
                            aboveInputTokens:
                              type: integer
                              minimum: 1
                              maximum: 1000000000
                              description: The tier prices a whole call whose input, cached or not, is above this.
                            input:
                              type: number
                              minimum: 0
                              maximum: 100000
                              description: USD for a million input tokens that no cache held.
                            output:
                              type: number
                              minimum: 0
                              maximum: 100000
                              description: USD for a million output tokens, reasoning included.
                            cacheRead:
                              description: "USD for a million tokens read from the provider's cache. Default: input."
                              type: number
                              minimum: 0
                              maximum: 100000
                            cacheWrite:
                              description: "USD for a million tokens written to the provider's cache. Default: input."
                              type: number
                              minimum: 0
                              maximum: 100000
                            cacheWrite1h:
                              description: "USD for a million tokens cached for an hour. Default: cacheWrite."
                              type: number
                              minimum: 0
                              maximum: 100000
                          required:
                            - aboveInputTokens
                            - input
                            - output
                        x-kubernetes-list-type: map
                        x-kubernetes-list-map-keys:
                          - aboveInputTokens
                      serviceTiers:
                        description: Service tiers that cost more or less. A premium one that is not listed has no price.
                        maxItems: 8
                        type: array
                        items:
                          type: object
                          properties:
                            name:
                              type: string
                              minLength: 1
                              maxLength: 63
                              pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                              description: The service_tier or the speed of a call, such as priority, flex or fast.
                            multiplier:
                              type: number
                              minimum: 0
                              maximum: 100
                              description: What all the rates are multiplied by, to three decimal places.
                          required:
                            - name
                            - multiplier
                        x-kubernetes-list-type: map
                        x-kubernetes-list-map-keys:
                          - name
                    required:
                      - model
                      - input
                      - output
                  description: The prices, exact to nine decimal places.
              required:
                - prices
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
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: gatewaykeys.sluice.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: sluice.dev
  scope: Namespaced
  names:
    kind: GatewayKey
    listKind: GatewayKeyList
    plural: gatewaykeys
    singular: gatewaykey
    shortNames:
      - gk
    categories:
      - sluice
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Tenant
          type: string
          jsonPath: .spec.tenant
        - name: Spend
          type: string
          jsonPath: .status.summary
        - name: Expires
          type: string
          jsonPath: .spec.expiresAt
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
          description: A caller, which takes the object's name, and how it proves who it is.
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
              description: What the GatewayKey should be.
              type: object
              properties:
                tenant:
                  type: string
                  minLength: 1
                  maxLength: 253
                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                  description: The TenantQuota that the key belongs to.
                sha256:
                  description: Hex digests of the key, as `sluice key new` prints them. List two during a rotation.
                  minItems: 1
                  maxItems: 8
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 64
                    pattern: ^[0-9a-fA-F]{64}$
                secretRef:
                  description: A Secret that holds the key itself.
                  type: object
                  properties:
                    name:
                      type: string
                      minLength: 1
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: The name of a Secret in this namespace.
                    key:
                      type: string
                      minLength: 1
                      maxLength: 253
                      pattern: ^[-._a-zA-Z0-9]+$
                      description: The entry in that Secret.
                    generate:
                      default: false
                      description: Have the operator mint the key when the entry is missing. It never overwrites one.
                      type: boolean
                  required:
                    - name
                    - key
                serviceAccount:
                  description: A ServiceAccount, proved by a token with the audience sluice.NAMESPACE, after the gateway's namespace.
                  type: object
                  properties:
                    namespace:
                      type: string
                      minLength: 1
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: Its namespace.
                    name:
                      type: string
                      minLength: 1
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: Its name.
                  required:
                    - namespace
                    - name
                jwt:
                  description: An OpenID token. Its subject is the call's end user.
                  type: object
                  properties:
                    issuer:
                      type: string
                      minLength: 1
                      maxLength: 512
                      pattern: ^https?:\/\/[!-~]+$
                      description: An issuer that GatewaySettings names.
                    claims:
                      description: "Claims that a token must have. One that is a list must include the value. Default: any token of the
                        issuer."
                      type: object
                      additionalProperties:
                        type: string
                        maxLength: 256
                      maxProperties: 16
                  required:
                    - issuer
                workloadClasses:
                  description: The classes that it may use. Absent allows all, and empty none.
                  maxItems: 3
                  type: array
                  items:
                    type: string
                    enum:
                      - interactive
                      - batch
                      - background
                limits:
                  description: Rates and concurrency of its own, which apply beside the tenant's.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      aliases:
                        description: Applies only to calls to these ModelAliases.
                        maxItems: 64
                        type: array
                        items:
                          type: string
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      keys:
                        description: Applies only to calls by these GatewayKeys.
                        maxItems: 64
                        type: array
                        items:
                          type: string
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      feature:
                        description: Applies only to calls for this feature.
                        type: string
                        minLength: 1
                        maxLength: 63
                        pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                      per:
                        description: Gives each end user one of their own. Calls with no user share one.
                        type: string
                        enum:
                          - user
                      rpm:
                        description: Requests a minute.
                        type: integer
                        minimum: 1
                        maximum: 1000000000000
                      tpm:
                        description: Tokens a minute, input and output together.
                        type: integer
                        minimum: 1
                        maximum: 1000000000000
                      concurrent:
                        description: Calls under way at once.
                        type: integer
                        minimum: 1
                        maximum: 1000000000000
                      burst:
                        description: "The most requests at once, after a quiet spell. Default: rpm."
                        type: integer
                        minimum: 1
                        maximum: 1000000000000
                      reserved:
                        description: For each feature, a share from 0 to 1 that it can always have. Others may use its slack.
                        type: object
                        additionalProperties:
                          type: number
                          minimum: 0
                          maximum: 1
                        maxProperties: 16
                        x-kubernetes-validations:
                          - rule: self.map(feature, self[feature]).sum() <= 1.000001
                            message: shares must add up to at most 1
                    x-kubernetes-validations:
                      - rule: has(self.rpm) || has(self.tpm) || has(self.concurrent)
                        message: a limit needs rpm, tpm or concurrent
                      - rule: "!has(self.burst) || has(self.rpm)"
                        message: burst needs rpm
                budgets:
                  description: Budgets of its own, which apply beside the tenant's.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      period:
                        type: string
                        enum:
                          - hour
                          - day
                          - week
                          - month
                        description: A calendar period in UTC. A week begins on Monday.
                      usd:
                        description: The amount for each period, in US dollars.
                        type: number
                        minimum: 0
                        maximum: 9000000
                      tokens:
                        description: The amount for each period, in tokens.
                        type: integer
                        minimum: 0
                        maximum: 1000000000000000
                      aliases:
                        description: Applies only to calls to these ModelAliases.
                        maxItems: 64
                        type: array
                        items:
                          type: string
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      keys:
                        description: Applies only to calls by these GatewayKeys.
                        maxItems: 64
                        type: array
                        items:
                          type: string
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      feature:
                        description: Applies only to calls for this feature.
                        type: string
                        minLength: 1
                        maxLength: 63
                        pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                      per:
                        description: Gives each end user one of their own. Calls with no user share one.
                        type: string
                        enum:
                          - user
                      onBreach:
                        default: refuse
                        description: With refuse, the budget is a hard cap. With degrade, calls go to degradeTo. With notify, they go on. With
                          queue, calls are refused and jobs wait for the next period.
                        type: string
                        enum:
                          - refuse
                          - degrade
                          - notify
                          - queue
                      degradeTo:
                        description: The ModelAlias that serves once the budget is spent.
                        type: string
                        minLength: 1
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      alertAt:
                        description: Shares of the budget at which to raise an alert, besides 1.
                        maxItems: 8
                        type: array
                        items:
                          type: number
                          minimum: 0.001
                          maximum: 10
                      from:
                        description: When it begins to apply.
                        type: string
                        maxLength: 40
                        format: date-time
                      until:
                        description: When it stops applying.
                        type: string
                        maxLength: 40
                        format: date-time
                    required:
                      - period
                    x-kubernetes-validations:
                      - rule: has(self.usd) != has(self.tokens)
                        message: set exactly one of usd and tokens
                      - rule: (self.onBreach == 'degrade') == has(self.degradeTo)
                        message: "onBreach: degrade and degradeTo go together"
                      - rule: "!has(self.from) || !has(self.until) || self.from < self.until"
                        message: from must be before until
                aliases:
                  description: The ModelAliases that it may call, out of the tenant's. Absent allows all of those, and empty none.
                  maxItems: 1024
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                feature:
                  description: "The feature that its calls count toward. Default: the caller's x-sluice-feature."
                  type: string
                  minLength: 1
                  maxLength: 63
                  pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                guardrails:
                  description: GuardrailPolicies. The alias's, the tenant's and the key's all apply.
                  maxItems: 16
                  type: array
                  items:
                    type: string
                    minLength: 1
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                expiresAt:
                  description: "When the key stops working. Default: never."
                  type: string
                  maxLength: 40
                  format: date-time
              required:
                - tenant
              x-kubernetes-validations:
                - rule: "[has(self.sha256), has(self.secretRef), has(self.serviceAccount), has(self.jwt)].exists_one(given, given)"
                  message: set exactly one of sha256, secretRef, serviceAccount and jwt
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
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: guardrailpolicies.sluice.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: sluice.dev
  scope: Namespaced
  names:
    kind: GuardrailPolicy
    listKind: GuardrailPolicyList
    plural: guardrailpolicies
    singular: guardrailpolicy
    shortNames:
      - gp
    categories:
      - sluice
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Mode
          type: string
          jsonPath: .spec.mode
        - name: Checks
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
          description: Checks of prompts, answers and tool calls. Calls that name one which is missing or broken are refused.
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
              description: What the GuardrailPolicy should be.
              default: {}
              type: object
              properties:
                mode:
                  default: enforce
                  description: With observe, verdicts are only recorded.
                  type: string
                  enum:
                    - enforce
                    - observe
                input:
                  description: Checks of a request, before any of it leaves.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      pii:
                        description: Matches these kinds of personal data and secret.
                        minItems: 1
                        maxItems: 16
                        type: array
                        items:
                          type: string
                          enum:
                            - email
                            - phone
                            - card
                            - iban
                            - ssn
                            - ip
                            - secret
                      pattern:
                        description: Matches a regular expression, in RE2 syntax.
                        type: string
                        minLength: 1
                        maxLength: 2048
                      urls:
                        description: Matches a link to any other host.
                        type: object
                        properties:
                          allow:
                            maxItems: 256
                            type: array
                            items:
                              type: string
                              minLength: 1
                              maxLength: 253
                              pattern: ^(\*\.)?[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            description: The hosts that may be linked to. "*.example.com" covers its subdomains.
                        required:
                          - allow
                      judge:
                        description: Asks a model.
                        type: object
                        properties:
                          alias:
                            type: string
                            minLength: 1
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            description: The ModelAlias that judges.
                          check:
                            description: What it looks for.
                            type: string
                            enum:
                              - promptInjection
                              - moderation
                          topics:
                            description: "In place of check: a text matches when it is about any of these."
                            minItems: 1
                            maxItems: 32
                            type: array
                            items:
                              type: string
                              minLength: 1
                              maxLength: 256
                          timeout:
                            default: 10s
                            description: How long it has.
                            type: string
                            minLength: 1
                            maxLength: 32
                            pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                            x-kubernetes-validations:
                              - rule: self.matches('[1-9]')
                                message: must be longer than zero
                          failOpen:
                            default: false
                            description: True lets a call go on when the check cannot be made.
                            type: boolean
                        required:
                          - alias
                        x-kubernetes-validations:
                          - rule: has(self.check) != has(self.topics)
                            message: a judge has either check or topics
                      webhook:
                        description: Asks a service of your own.
                        type: object
                        properties:
                          url:
                            type: string
                            minLength: 1
                            maxLength: 2048
                            pattern: ^https?:\/\/[^\s/?#@]+(\/[^\s?#]*)?$
                            description: Where the text is posted.
                          region:
                            description: Checked against a tenant's residency, as a provider's is.
                            type: string
                            minLength: 1
                            maxLength: 63
                            pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                          dataClasses:
                            description: "The classes of data that it is approved to receive. Default: none."
                            maxItems: 32
                            type: array
                            items:
                              type: string
                              minLength: 1
                              maxLength: 63
                              pattern: ^[a-z0-9][-a-z0-9_.:/]*$
                          timeout:
                            default: 2s
                            description: How long it has.
                            type: string
                            minLength: 1
                            maxLength: 32
                            pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                            x-kubernetes-validations:
                              - rule: self.matches('[1-9]')
                                message: must be longer than zero
                          failOpen:
                            default: false
                            description: True lets a call go on when the check cannot be made.
                            type: boolean
                        required:
                          - url
                      action:
                        default: block
                        description: What a match does.
                        type: string
                        enum:
                          - block
                          - redact
                          - classify
                      restore:
                        default: false
                        description: With redact, puts the values back where the answer names them.
                        type: boolean
                      dataClass:
                        description: With classify, the data class that the call gains.
                        type: string
                        minLength: 1
                        maxLength: 63
                        pattern: ^[a-z0-9][-a-z0-9_.:/]*$
                    x-kubernetes-validations:
                      - rule: "[has(self.pii), has(self.pattern), has(self.urls), has(self.judge), has(self.webhook)].exists_one(given, given)"
                        message: set exactly one of pii, pattern, urls, judge and webhook
                      - rule: "!has(self.judge) || self.action != 'redact'"
                        message: a judge cannot redact
                      - rule: (self.action == 'classify') == has(self.dataClass)
                        message: "action: classify and dataClass go together"
                      - rule: "!self.restore || self.action == 'redact'"
                        message: "restore needs action: redact"
                output:
                  description: Checks of an answer. All but redacting pii buffer a stream.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      pii:
                        description: Matches these kinds of personal data and secret.
                        minItems: 1
                        maxItems: 16
                        type: array
                        items:
                          type: string
                          enum:
                            - email
                            - phone
                            - card
                            - iban
                            - ssn
                            - ip
                            - secret
                      pattern:
                        description: Matches a regular expression, in RE2 syntax.
                        type: string
                        minLength: 1
                        maxLength: 2048
                      urls:
                        description: Matches a link to any other host.
                        type: object
                        properties:
                          allow:
                            maxItems: 256
                            type: array
                            items:
                              type: string
                              minLength: 1
                              maxLength: 253
                              pattern: ^(\*\.)?[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            description: The hosts that may be linked to. "*.example.com" covers its subdomains.
                        required:
                          - allow
                      judge:
                        description: Asks a model.
                        type: object
                        properties:
                          alias:
                            type: string
                            minLength: 1
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            description: The ModelAlias that judges.
                          check:
                            description: What it looks for.
                            type: string
                            enum:
                              - promptInjection
                              - moderation
                          topics:
                            description: "In place of check: a text matches when it is about any of these."
                            minItems: 1
                            maxItems: 32
                            type: array
                            items:
                              type: string
                              minLength: 1
                              maxLength: 256
                          timeout:
                            default: 10s
                            description: How long it has.
                            type: string
                            minLength: 1
                            maxLength: 32
                            pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                            x-kubernetes-validations:
                              - rule: self.matches('[1-9]')
                                message: must be longer than zero
                          failOpen:
                            default: false
                            description: True lets a call go on when the check cannot be made.
                            type: boolean
                        required:
                          - alias
                        x-kubernetes-validations:
                          - rule: has(self.check) != has(self.topics)
                            message: a judge has either check or topics
                      webhook:
                        description: Asks a service of your own.
                        type: object
                        properties:
                          url:
                            type: string
                            minLength: 1
                            maxLength: 2048
                            pattern: ^https?:\/\/[^\s/?#@]+(\/[^\s?#]*)?$
                            description: Where the text is posted.
                          region:
                            description: Checked against a tenant's residency, as a provider's is.
                            type: string
                            minLength: 1
                            maxLength: 63
                            pattern: ^[A-Za-z0-9][-A-Za-z0-9_.:/]*$
                          dataClasses:
                            description: "The classes of data that it is approved to receive. Default: none."
                            maxItems: 32
                            type: array
                            items:
                              type: string
                              minLength: 1
                              maxLength: 63
                              pattern: ^[a-z0-9][-a-z0-9_.:/]*$
                          timeout:
                            default: 2s
                            description: How long it has.
                            type: string
                            minLength: 1
                            maxLength: 32
                            pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                            x-kubernetes-validations:
                              - rule: self.matches('[1-9]')
                                message: must be longer than zero
                          failOpen:
                            default: false
                            description: True lets a call go on when the check cannot be made.
                            type: boolean
                        required:
                          - url
                      action:
                        default: block
                        description: What a match does.
                        type: string
                        enum:
                          - block
                          - redact
                    x-kubernetes-validations:
                      - rule: "[has(self.pii), has(self.pattern), has(self.urls), has(self.judge), has(self.webhook)].exists_one(given, given)"
                        message: set exactly one of pii, pattern, urls, judge and webhook
                      - rule: "!has(self.judge) || self.action != 'redact'"
                        message: a judge cannot redact
                tools:
                  description: Checks of tool calls, before the caller sees them.
                  type: object
                  properties:
                    allow:
                      description: The tools that may be called. Absent allows all, and empty none.
                      maxItems: 512
                      type: array
                      items:
                        type: string
                        minLength: 1
                        maxLength: 256
                    validateArguments:
                      default: true
                      description: Checks arguments against the schema that the request declared.
                      type: boolean
                    rules:
                      description: Every rule for a tool applies.
                      maxItems: 128
                      type: array
                      items:
                        type: object
                        properties:
                          tool:
                            type: string
                            minLength: 1
                            maxLength: 256
                            description: The tool's name.
                          require:
                            description: A CEL condition over args, tenant, caller, user and feature.
                            type: string
                            minLength: 1
                            maxLength: 2048
                          rpm:
                            description: How many calls of it a tenant may get in a minute.
                            type: integer
                            minimum: 1
                            maximum: 1000000
                        required:
                          - tool
                        x-kubernetes-validations:
                          - rule: has(self.require) || has(self.rpm)
                            message: a rule for a tool needs require or rpm
                    repairAttempts:
                      default: 0
                      description: How many times a fault is handed back to the model.
                      type: integer
                      minimum: 0
                      maximum: 3
                    idempotencyKeys:
                      default: false
                      description: Gives each tool call an id that a retry would get too.
                      type: boolean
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
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: gatewaysettings.sluice.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: sluice.dev
  scope: Namespaced
  names:
    kind: GatewaySettings
    listKind: GatewaySettingsList
    plural: gatewaysettings
    singular: gatewaysettings
    shortNames:
      - gws
    categories:
      - sluice
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Overflow RPM
          type: integer
          jsonPath: .spec.overflow.rpm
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
          description: Settings for the whole gateway. There is at most one, named default.
          x-kubernetes-validations:
            - rule: self.metadata.name == 'default'
              message: must be named default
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
              description: What the GatewaySettings should be.
              default: {}
              type: object
              properties:
                workloadClasses:
                  description: "Ceilings by the x-sluice-workload header. Default: none."
                  type: object
                  properties:
                    interactive:
                      description: Ceilings for interactive calls.
                      type: object
                      properties:
                        deadline:
                          description: The longest that such a call may take.
                          type: string
                          minLength: 1
                          maxLength: 32
                          pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                          x-kubernetes-validations:
                            - rule: self.matches('[1-9]')
                              message: must be longer than zero
                        maxAttempts:
                          description: The most provider calls that it may make.
                          type: integer
                          minimum: 1
                          maximum: 64
                    batch:
                      description: Ceilings for batch calls.
                      type: object
                      properties:
                        deadline:
                          description: The longest that such a call may take.
                          type: string
                          minLength: 1
                          maxLength: 32
                          pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                          x-kubernetes-validations:
                            - rule: self.matches('[1-9]')
                              message: must be longer than zero
                        maxAttempts:
                          description: The most provider calls that it may make.
                          type: integer
                          minimum: 1
                          maximum: 64
                    background:
                      description: Ceilings for background calls.
                      type: object
                      properties:
                        deadline:
                          description: The longest that such a call may take.
                          type: string
                          minLength: 1
                          maxLength: 32
                          pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                          x-kubernetes-validations:
                            - rule: self.matches('[1-9]')
                              message: must be longer than zero
                        maxAttempts:
                          description: The most provider calls that it may make.
                          type: integer
                          minimum: 1
                          maximum: 64
                retryBudget:
                  description: Bounds hedges, and retries on the same model, across all replicas.
                  default: {}
                  type: object
                  properties:
                    ratio:
                      default: 0.1
                      description: How many each call earns.
                      type: number
                      minimum: 0
                      maximum: 10
                    minPerSecond:
                      default: 5
                      description: How many more are allowed each second.
                      type: number
                      minimum: 0
                      maximum: 1000000
                overflow:
                  description: "A pool that tenants with whenLimited: borrow draw on past their own rates."
                  type: object
                  properties:
                    rpm:
                      description: Requests a minute.
                      type: integer
                      minimum: 1
                      maximum: 1000000000000
                    tpm:
                      description: Tokens a minute, input and output together.
                      type: integer
                      minimum: 1
                      maximum: 1000000000000
                    maxTenantShare:
                      default: 1
                      description: The most of the pool that one tenant may take.
                      type: number
                      minimum: 0.001
                      maximum: 1
                  x-kubernetes-validations:
                    - rule: has(self.rpm) || has(self.tpm)
                      message: the pool needs rpm or tpm
                spendBreaker:
                  description: Past it, batch and background calls are shed until the hour ends.
                  type: object
                  properties:
                    usdPerHour:
                      type: number
                      minimum: 0
                      maximum: 9000000
                      description: The spend of all tenants together in a calendar hour.
                  required:
                    - usdPerHour
                queue:
                  description: "Calls that are sent with prefer: respond-async."
                  default: {}
                  type: object
                  properties:
                    maxAge:
                      default: 24h
                      description: How long a job may wait before it expires, and how long its answer is kept.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    maxAttempts:
                      default: 5
                      description: How many of its runs may fail before it is a dead letter.
                      type: integer
                      minimum: 1
                      maximum: 32
                    concurrency:
                      default: 16
                      description: The most jobs that one proxy runs at once.
                      type: integer
                      minimum: 1
                      maximum: 1024
                    firstChoicePatience:
                      default: 5m
                      description: How long a throttled job waits for its first choice before it falls back.
                      type: string
                      minLength: 1
                      maxLength: 32
                      pattern: ^([0-9]{1,8}(ms|s|m|h|d))+$
                    maxJobsPerTenant:
                      default: 10000
                      description: The most unfinished jobs that a tenant may have.
                      type: integer
                      minimum: 1
                      maximum: 1000000
                    maxMebibytesPerTenant:
                      default: 64
                      description: The most that one tenant's jobs may take in the store.
                      type: integer
                      minimum: 1
                      maximum: 1000000
                    maxMebibytes:
                      default: 128
                      description: The same for all tenants together.
                      type: integer
                      minimum: 1
                      maximum: 1000000
                conversations:
                  description: The room for stored responses and conversations.
                  default: {}
                  type: object
                  properties:
                    maxMebibytesPerTenant:
                      default: 64
                      description: The most that one tenant's conversations may take in the store.
                      type: integer
                      minimum: 1
                      maximum: 1000000
                    maxMebibytes:
                      default: 128
                      description: The same for all tenants together.
                      type: integer
                      minimum: 1
                      maximum: 1000000
                issuers:
                  description: The OpenID issuers whose tokens GatewayKeys may name.
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      issuer:
                        type: string
                        minLength: 1
                        maxLength: 512
                        pattern: ^https?:\/\/[!-~]+$
                        description: The `iss` of its tokens, exactly.
                      audience:
                        type: string
                        minLength: 1
                        maxLength: 256
                        pattern: ^[!-~]+$
                        description: The `aud` that a token must have.
                      jwksURL:
                        description: "Where its keys are. Default: found by OpenID discovery."
                        type: string
                        minLength: 1
                        maxLength: 512
                        pattern: ^https?:\/\/[!-~]+$
                    required:
                      - issuer
                      - audience
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - issuer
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
{{- end }}
