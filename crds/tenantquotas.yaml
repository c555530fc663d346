# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: tenantquotas.sluice.dev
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
