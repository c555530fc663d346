import { GROUP, type KindDefinition, VERSION } from '../schema/definition.ts';
import { KINDS, type Kind } from '../schema/kinds.ts';
import { toOpenApi } from '../schema/openapi.ts';
import { status } from '../schema/status.ts';

const accepted = (field: string) => `.status.conditions[?(@.type=="Accepted")].${field}`;

const COMMON_COLUMNS = [
  { name: 'Accepted', type: 'string', jsonPath: accepted('status') },
  { name: 'Ready', type: 'string', jsonPath: '.status.conditions[?(@.type=="Ready")].status' },
  { name: 'Reason', type: 'string', jsonPath: accepted('reason') },
  { name: 'Message', type: 'string', jsonPath: accepted('message'), priority: 1 },
  { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' },
];

export function customResourceDefinition(kind: Kind, annotations?: Record<string, string>) {
  const { plural, shortNames, description, spec, columns, onlyName }: KindDefinition = KINDS[kind];
  const specIsOptional = spec.safeParse({}).success;
  const openAPIV3Schema = {
    type: 'object',
    description,
    required: specIsOptional ? undefined : ['spec'],
    'x-kubernetes-validations': onlyName && [
      { rule: `self.metadata.name == '${onlyName}'`, message: `must be named ${onlyName}` },
    ],
    properties: {
      apiVersion: { type: 'string', description: 'The version of the schema that the object follows.' },
      kind: { type: 'string', description: 'The kind of the object.' },
      metadata: { type: 'object' },
      spec: {
        description: `What the ${kind} should be.`,
        default: specIsOptional ? {} : undefined,
        ...toOpenApi(spec),
      },
      status: toOpenApi(status),
    },
  };
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${GROUP}`, annotations },
    spec: {
      group: GROUP,
      scope: 'Namespaced',
      names: {
        kind,
        listKind: `${kind}List`,
        plural,
        singular: kind.toLowerCase(),
        shortNames,
        categories: ['sluice'],
      },
      versions: [
        {
          name: VERSION,
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: [...columns, ...COMMON_COLUMNS],
          schema: { openAPIV3Schema },
        },
      ],
    },
  };
}
