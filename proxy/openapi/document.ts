import { createRequire } from 'node:module';
import { z } from 'zod';
import { CATALOGUE } from '../errors/catalogue.ts';
import { BODIES } from './bodies.ts';
import { ANSWER_HEADERS, CALL_HEADERS, ERROR_HEADERS, type Fields, IDENTITY_HEADERS, JOB_HEADERS } from './headers.ts';
import { type Body, ROUTES, type Route } from './routes.ts';

const { version } = createRequire(import.meta.url)('sluice/package.json') as { version: string };

const server = (port: number, description: string) => ({
  url: '{origin}',
  description,
  variables: { origin: { default: `http://127.0.0.1:${port}` } },
});

const mapValues = <From, To>(record: Readonly<Record<string, From>>, convert: (value: From, name: string) => To) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, convert(value, name)]));

const ref = (section: string, name: string) => ({ $ref: `#/components/${section}/${name}` });
const embedded = ({ $schema: _dialect, $id: _id, ...schema }: Record<string, unknown>) => schema;
const schemaOf = (body: Body) =>
  typeof body === 'string' ? ref('schemas', body) : embedded(z.toJSONSchema(body, { io: 'input' }));
const json = (body: Body) => ({ 'application/json': { schema: schemaOf(body) } });
const textOf = (mediaType: string) => ({ [mediaType]: { schema: { type: 'string' } } });
const headerRefs = (fields: Fields) => mapValues(fields, (_, name) => ref('headers', name));

function described(field: z.ZodType) {
  const { description, ...schema } = embedded(z.toJSONSchema(field));
  return { description, schema };
}

function namedSchemas() {
  const registry = z.registry<{ id: string }>();
  for (const [id, body] of Object.entries(BODIES)) registry.add(body, { id });
  return mapValues(z.toJSONSchema(registry, { io: 'input', uri: (id) => ref('schemas', id).$ref }).schemas, embedded);
}

/** The catalogue's codes, by status. */
const ERRORS = Object.fromEntries(
  Object.values(CATALOGUE).map(({ status }) => [
    status,
    Object.entries(CATALOGUE).flatMap(([code, kind]) => (kind.status === status ? code : [])),
  ]),
);

const errorResponse = (codes: readonly string[]) => ({
  description: `An error whose code is ${codes.join(' or ')}.`,
  headers: headerRefs({ ...IDENTITY_HEADERS, ...ANSWER_HEADERS, ...ERROR_HEADERS }),
  content: { ...json('Error'), 'application/problem+json': { schema: schemaOf('Problem') } },
});

/** What the routes under one prefix have in common. */
const AREAS = [
  {
    prefix: '/v1/',
    headers: IDENTITY_HEADERS,
    errors: mapValues(ERRORS, (_, status) => ref('responses', `Error${status}`)),
    common: { tags: ['Callers'] },
  },
  {
    prefix: '/admin/',
    errors: { '4XX': ref('responses', 'AdminError'), '5XX': ref('responses', 'AdminError') },
    common: { tags: ['Administration'], security: [{ adminToken: [] }], servers: [server(9090, 'The admin port')] },
  },
  { prefix: '/', common: { tags: ['Operations'], security: [], servers: [server(9090, 'The admin port')] } },
];

function operation(path: string, { id, summary, query = {}, takes, gives, call, also = {} }: Route) {
  const { headers, errors, common } = AREAS.find(({ prefix }) => path.startsWith(prefix)) ?? {};
  const content = typeof gives === 'object' && 'text' in gives ? textOf(gives.text) : json(gives);
  const parameters = [
    ...(path.match(/(?<=\{)\w+/g) ?? []).map((name) => ({
      name,
      in: 'path',
      required: true,
      ...described(z.string()),
    })),
    ...Object.entries(query).map(([name, field]) => ({ name, in: 'query', ...described(field) })),
    ...Object.keys(call ? CALL_HEADERS : {}).map((name) => ref('parameters', name)),
  ];
  return {
    operationId: id,
    summary,
    ...common,
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: takes && { required: true, content: json(takes) },
    responses: {
      200: {
        description: call === 'chat' ? 'The answer. A stream that breaks ends with an error event.' : 'It succeeded.',
        headers: headers && headerRefs({ ...headers, ...(call && ANSWER_HEADERS) }),
        content: { ...content, ...(call === 'chat' && textOf('text/event-stream')) },
      },
      ...(call && call !== 'count' && { 202: ref('responses', 'Queued') }),
      ...errors,
      ...mapValues(also, (description) => ({ description, content })),
    },
  };
}

function paths() {
  const byPath: Record<string, object> = {};
  for (const [name, route] of Object.entries(ROUTES)) {
    const [method = '', path = ''] = name.split(' ');
    byPath[path] = { ...byPath[path], [method.toLowerCase()]: operation(path, route) };
  }
  return byPath;
}

const document = () => ({
  openapi: '3.1.0',
  info: {
    title: 'Sluice',
    version,
    description:
      "The proxy's two ports. Bodies in OpenAI's and Anthropic's dialects have more members than are listed here: " +
      'their vendors describe those. Generated from proxy/openapi by `make generate`.',
  },
  servers: [server(8080, 'The caller port')],
  security: [{ bearerKey: [] }, { xApiKey: [] }, { apiKey: [] }],
  tags: [
    { name: 'Callers', description: 'What applications call, on the caller port.' },
    { name: 'Administration', description: 'On the admin port. It is off until SLUICE_ADMIN_TOKEN is set.' },
    { name: 'Operations', description: 'On the admin port, and open to whoever can reach it.' },
  ],
  paths: paths(),
  components: {
    securitySchemes: {
      bearerKey: {
        type: 'http',
        scheme: 'bearer',
        description: "A caller's key, or a token that a GatewayKey accepts.",
      },
      xApiKey: { type: 'apiKey', in: 'header', name: 'x-api-key' },
      apiKey: { type: 'apiKey', in: 'header', name: 'api-key' },
      adminToken: { type: 'http', scheme: 'bearer', description: "The proxy's SLUICE_ADMIN_TOKEN." },
    },
    parameters: mapValues<z.ZodType, object>(CALL_HEADERS, (field, name) => ({
      name,
      in: 'header',
      ...described(field),
    })),
    headers: mapValues({ ...IDENTITY_HEADERS, ...ANSWER_HEADERS, ...JOB_HEADERS, ...ERROR_HEADERS }, described),
    responses: {
      Queued: {
        description: 'The call was queued, as `prefer: respond-async` asked.',
        headers: headerRefs({ ...IDENTITY_HEADERS, ...JOB_HEADERS }),
        content: json('Job'),
      },
      AdminError: { description: 'An error.', content: json('Error') },
      ...Object.fromEntries(Object.entries(ERRORS).map(([status, codes]) => [`Error${status}`, errorResponse(codes)])),
    },
    schemas: namedSchemas(),
  },
});

export const OPENAPI_PATH = 'schemas/openapi.json';

/** The OpenAPI document of both ports, as it is shipped. */
export const openApiText = (): string => `${JSON.stringify(document(), null, 2)}\n`;
