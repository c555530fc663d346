# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: gatewaykeys.sluice.dev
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
