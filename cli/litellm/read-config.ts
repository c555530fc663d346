import { readFile, stat } from 'node:fs/promises';
import { decodeText } from '../../proxy/config/decode-text.ts';
import { parseYaml } from '../../proxy/config/yaml.ts';
import { asObject, type JsonObject } from '../../proxy/json/values.ts';

const MAX_BYTES = 4 * 1024 * 1024;
/** One anchor often holds the settings of every model. */
const MAX_ALIAS_USES = 10_000;

/** No error quotes the file, which may hold keys. */
export async function readConfig(path: string): Promise<JsonObject> {
  const info = await stat(path).catch((cause: NodeJS.ErrnoException) => {
    throw cause.code === 'ENOENT' ? new Error(`${path} does not exist`) : cause;
  });
  if (info.isDirectory()) throw new Error(`${path} is a folder: name LiteLLM's config.yaml`);
  if (info.size > MAX_BYTES) throw new Error(`${path} is larger than ${MAX_BYTES} bytes`);

  const { documents, fault } = parseYaml(decodeText(await readFile(path)));
  if (fault) throw new Error(`${path}:${fault.line}: ${fault.message}. ${fault.suggestion}`);

  let values: unknown[];
  try {
    // Going through JSON refuses a structure that holds itself.
    values = JSON.parse(JSON.stringify(documents.map((document) => document.toJS({ maxAliasCount: MAX_ALIAS_USES }))));
  } catch {
    throw new Error(`${path} has an *alias that is undefined, circular or used too often`);
  }
  const [first, ...others] = values.filter((value) => value !== null);
  if (others.length > 0) throw new Error(`${path} holds several YAML documents, and LiteLLM's config is one`);
  const config = asObject(first);
  if (!Array.isArray(config.model_list))
    throw new Error(
      `${path} has no model_list at its top level. From Helm values or a ConfigMap, save the config as a file of its own.`,
    );
  return config;
}
