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
        - name: Regions
          type: string
          jsonPath: .spec.residency.regions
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
