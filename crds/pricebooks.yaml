# Generated from crds/schema by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: pricebooks.sluice.dev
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
