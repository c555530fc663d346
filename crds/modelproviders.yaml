# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: modelproviders.sluice.dev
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
