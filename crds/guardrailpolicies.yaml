# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: guardrailpolicies.sluice.dev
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
