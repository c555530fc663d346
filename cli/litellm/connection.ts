// Where a deployment's calls go, and with what key.

import { z } from 'zod';
import type { ModelProviderSpec } from '../../crds/schema/model-provider.ts';
import { ENDPOINT, LABEL, reading, unlessEmpty } from './readings.ts';
import { placeholder, type Variables } from './secrets.ts';
import { type Reading, Setting } from './setting.ts';
import type { Vendor } from './vendors.ts';

export interface Connection {
  readonly spec: Pick<ModelProviderSpec, 'type' | 'baseURL' | 'region' | 'azure' | 'vertex' | 'bedrock' | 'headers'>;
  /** The entry of its Secret, with variables in place of values. */
  readonly credential: string | undefined;
}

/** One of a deployment's litellm_params. */
export type Param = (name: string) => Setting;

/** Stops the import of one deployment. To go on without its endpoint or region would send data somewhere else. */
export class Unusable extends Error {}

/** A setting that may be absent, and may not be wrong. LiteLLM takes an absent one from the first of `variables`. */
export function exactly<Value>(setting: Setting, form: Reading<Value>, variables: readonly string[] = []) {
  const variable = setting.isGiven ? undefined : variables.find((name) => setting.environment[name]?.trim());
  const source = variable ? new Setting(placeholder(variable), setting.environment, [variable]) : setting;
  const value = source.read(form);
  if (source.loss) throw new Unusable(`${source.path.split('.').at(-1)}: ${source.loss}`);
  return value;
}

export function missing(what: string): never {
  throw new Unusable(`it needs ${what}`);
}

const REGION = reading(z.string().regex(/^[a-z0-9][-a-z0-9]{0,62}$/), 'a region such as us-east-1');
const PROJECT = reading(z.string().regex(/^[a-z0-9][-a-z0-9.:]{0,127}$/), 'a project id');
const API_VERSION = reading(
  z.string().regex(/^(\d{4}-\d\d-\d\d(-preview)?|v1|preview|latest)$/),
  'a version such as 2024-10-21',
);
const ROLE = reading(z.string().regex(/^arn:[!-~]{1,2000}$/), 'an ARN');
const HEADER_VALUE = reading(z.string().regex(/^[ -~]{1,1024}$/), 'printable ASCII');
/** Any other header could hold a key, and a provider's headers are not kept secret. */
const PUBLIC_HEADER =
  /^(anthropic-(beta|version)|openai-(beta|organization|project)|http-referer|x-title|user-agent)$/i;

function headersOf(param: Param): Record<string, string> | undefined {
  const headers: Record<string, string> = {};
  const given = [...param('headers').entries(), ...param('extra_headers').entries()];
  for (const [name, setting] of [...given, ['openai-organization', param('organization')] as const]) {
    const value = PUBLIC_HEADER.test(name)
      ? setting.read(HEADER_VALUE)
      : setting.lose("could hold a key. If it does not, add it to the ModelProvider's headers");
    if (value) headers[name.toLowerCase()] = value;
  }
  return unlessEmpty(headers);
}

function vertex(param: Param, baseURL: string | undefined, variables: Variables): Connection {
  const project =
    exactly(param('vertex_project'), PROJECT, ['VERTEXAI_PROJECT']) ?? missing('vertex_project or VERTEXAI_PROJECT');
  const region = exactly(param('vertex_location'), REGION, ['VERTEXAI_LOCATION']) ?? 'us-central1';
  const credential = variables.placeholderFor(param('vertex_credentials'));
  param('vertex_credentials').use("its variable must hold the service account's JSON key itself, and not a path");
  return { spec: { type: 'vertex', baseURL, region, vertex: { project } }, credential };
}

function bedrock(param: Param, apiBase: string | undefined, variables: Variables): Connection {
  const region =
    exactly(param('aws_region_name'), REGION, ['AWS_REGION_NAME', 'AWS_REGION']) ??
    missing('aws_region_name or AWS_REGION_NAME');
  const baseURL = apiBase ?? exactly(param('aws_bedrock_runtime_endpoint'), ENDPOINT, ['AWS_BEDROCK_RUNTIME_ENDPOINT']);
  const roleArn = exactly(param('aws_role_name'), ROLE);
  const secretAt = (name: string) => variables.placeholderFor(param(name));
  const hasAccessKey = param('aws_access_key_id').isGiven && param('aws_secret_access_key').isGiven;
  const credential = hasAccessKey
    ? JSON.stringify({
        accessKeyId: secretAt('aws_access_key_id'),
        secretAccessKey: secretAt('aws_secret_access_key'),
        sessionToken: secretAt('aws_session_token'),
      })
    : secretAt('api_key');
  return { spec: { type: 'bedrock', baseURL, region, bedrock: unlessEmpty({ roleArn }) }, credential };
}

function withApiKey(vendor: Vendor, param: Param, baseURL: string | undefined, variables: Variables): Connection {
  const isAzure = vendor.type === 'azure-openai';
  if (!baseURL && (isAzure || vendor.type === 'openai-compatible')) missing('api_base');
  const isLookalike = vendor.type === 'openai' && baseURL && !/(^|\.)api\.openai\.com$/.test(new URL(baseURL).host);
  const version = isAzure ? exactly(param('api_version'), API_VERSION, ['AZURE_API_VERSION']) : undefined;
  const azure = version && /^\d/.test(version) ? { apiVersion: version } : undefined;

  const key = param('api_key');
  const usesIdentity = isAzure && ['azure_ad_token', 'tenant_id', 'client_id'].some((name) => param(name).isGiven);
  const { keys = [] } = isLookalike || usesIdentity ? {} : vendor;
  const implied = keys.find((name) => key.environment[name]) ?? keys[0];
  if (isLookalike && !key.isGiven) param('model').use("has no api_key, and OpenAI's is not sent to another server");
  return {
    spec: { type: isLookalike ? 'openai-compatible' : vendor.type, baseURL, azure },
    credential: variables.placeholderFor(key) ?? (implied && placeholder(implied)),
  };
}

export function connectionOf(vendor: Vendor, param: Param, variables: Variables): Connection {
  const endpoint = param(param('base_url').isGiven ? 'base_url' : 'api_base');
  const apiBase = exactly(endpoint, ENDPOINT, vendor.endpoints)?.replace(/\/chat\/completions$/, '');
  if (apiBase && !endpoint.isGiven) param('model').use(`has no api_base, so ${vendor.endpoints?.join(' or ')} gave it`);
  const baseURL = apiBase && (vendor.baseURL?.(apiBase) ?? apiBase);
  const cloud = vendor.type === 'vertex' ? vertex : vendor.type === 'bedrock' ? bedrock : undefined;
  const { spec, credential } = cloud?.(param, baseURL, variables) ?? withApiKey(vendor, param, baseURL, variables);
  const region = spec.region ?? param('region_name').read(LABEL);
  return { spec: { ...spec, region, headers: headersOf(param) }, credential };
}
