import { compile } from '../../policy/compile/compile.ts';
import { formatPath } from '../../policy/problem.ts';
import type { Resource } from '../../policy/resource.ts';
import { asObject, type JsonObject } from '../../proxy/json/values.ts';
import { adviceFor } from './advice.ts';
import { aliasResources } from './aliases.ts';
import { readDeployments } from './deployment.ts';
import { readGroups } from './groups.ts';
import { placeDeployments, priceBooks, providerResources } from './providers.ts';
import { readRouter } from './router.ts';
import { Variables } from './secrets.ts';
import { type Environment, type Remark, Setting } from './setting.ts';
import { tenantResources } from './tenant.ts';

export interface Imported {
  readonly resources: readonly Resource[];
  readonly remarks: readonly Remark[];
}

const MAX_DEPLOYMENTS = 5000;

/** The config's own environment_variables come first, as they do in LiteLLM. */
function environmentOf({ environment_variables: own }: JsonObject, outer: Environment): Environment {
  const resolved = Object.entries(asObject(own)).map(([name, value]) => {
    const { variable } = new Setting(value, outer);
    return [name, variable ? outer[variable] : typeof value === 'object' ? undefined : String(value)];
  });
  return Object.assign(Object.create(null), outer, Object.fromEntries(resolved));
}

/** Each value was checked as it was read. What is left to fail is a bound on a list, such as an alias's candidates. */
function checked(drafts: readonly Resource[]): Resource[] {
  const resources: Resource[] = JSON.parse(JSON.stringify(drafts));
  const { reports } = compile(
    resources.filter(({ kind }) => kind !== 'Secret'),
    undefined,
    { assumeSecrets: true },
  );
  const errors = reports.flatMap(({ resource: { kind, metadata }, problems }) =>
    problems
      .filter(({ reason }) => reason === 'InvalidSpec')
      .map(({ path, message }) => `\n  ${kind}/${metadata.name} ${formatPath(path)}: ${message}`),
  );
  if (errors.length > 0) throw new Error(`the config does not fit in a policy:${errors.join('')}`);
  return resources;
}

/** A LiteLLM proxy's config as a policy, with a remark on every setting that the policy does not carry as it was. */
export function convert(document: JsonObject, environment: Environment): Imported {
  const config = new Setting(document, environmentOf(document, environment));
  if (config.at('model_list').items().length > MAX_DEPLOYMENTS)
    throw new Error(`model_list has more than ${MAX_DEPLOYMENTS} entries`);
  const variables = new Variables();
  const router = readRouter(config);
  const deployments = placeDeployments(readDeployments(config, router, variables));
  if (deployments.length === 0) {
    const reasons = [...config.at('model_list').remarks(adviceFor)].map(
      ({ path, message }) => `\n  ${path}: ${message}`,
    );
    throw new Error(`model_list has no model that can be imported${reasons.join('')}`);
  }
  const groups = readGroups(deployments, config, router);
  const resources = checked([
    ...providerResources(deployments, router),
    ...aliasResources(groups, config, router),
    ...priceBooks(deployments),
    ...tenantResources(config, groups, variables),
  ]);
  return { resources, remarks: [...config.remarks(adviceFor)] };
}
