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
          description: One account at one endpoint. Whoever may write a ModelProvider can send a Secret of this namespace to any
            URL, so that is an administrator's permission.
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
                  description: The API that the endpoint speaks.
                baseURL:
                  description: "The endpoint, as the vendor's own SDK takes it: with /v1 for OpenAI, without for Anthropic. Default: the
                    vendor's."
                  type: string
                  minLength: 1
                  maxLength: 2048
                  pattern: ^https?:\/\/[^\s/?#@]+(\/[^\s?#]*)?$
                region:
                  description: Where it processes data, for residency rules. A provider without one satisfies no region rule.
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
                  description: API keys, used in turn. A rejected key is rested and the next one tried.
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
                        description: Where the API key is kept.
                      standby:
                        default: false
                        description: Use this key only when the others have been rejected.
                        type: boolean
                    required:
                      - secretRef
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
                        description: The provider's name for the model.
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
                - rule: self.type != 'openai-compatible' || has(self.baseURL)
                  message: an openai-compatible provider needs a baseURL
                - rule: has(self.baseURL) || has(self.credentials)
                  message: the vendor's own endpoint needs credentials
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
                summary:
                  description: What is in force, in one line.
                  type: string
                  maxLength: 1024
              description: What the operator made of the object.
