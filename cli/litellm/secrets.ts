import type { Resource } from '../../policy/resource.ts';
import type { Setting } from './setting.ts';

export const placeholder = (variable: string): string => `\${${variable}}`;

/** Gives each secret a variable to come from, so that no policy holds one. */
export class Variables {
  readonly #forLiteral = new Map<string, string>();

  /** What stands for the setting in a Secret's entry. */
  placeholderFor(setting: Setting): string | undefined {
    if (!setting.isGiven) return undefined;
    setting.use();
    if (setting.variable) return placeholder(setting.variable);
    const literal = JSON.stringify(setting.value);
    const variable = this.#forLiteral.get(literal) ?? `IMPORTED_KEY_${this.#forLiteral.size + 1}`;
    this.#forLiteral.set(literal, variable);
    setting.use(`is not copied, since it is a secret. Export it as ${variable}`);
    return placeholder(variable);
  }
}

export const SECRET_ENTRY = 'key';

export const secret = (name: string, template: string): Resource => ({
  apiVersion: 'v1',
  kind: 'Secret',
  metadata: { name },
  stringData: { [SECRET_ENTRY]: template },
});

/** Those that a policy needs in its environment. */
export const variablesIn = (resources: readonly Resource[]): string[] => [
  ...new Set(resources.flatMap(({ stringData }) => stringData?.[SECRET_ENTRY]?.match(/(?<=\$\{)\w+/g) ?? [])),
];
