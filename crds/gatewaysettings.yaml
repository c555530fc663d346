# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: gatewaysettings.sluice.dev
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
