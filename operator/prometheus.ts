import { z } from 'zod';

export interface PrometheusSettings {
  /** It may hold a user and a password. */
  readonly url: string;
  /** Label matchers that pick out this install's proxies, such as `namespace="sluice"`. */
  readonly selector?: string | undefined;
}

export interface Sample {
  readonly labels: Readonly<Record<string, string>>;
  readonly value: number;
}

const TIMEOUT_MS = 10_000;
const MAX_SAMPLES = 100_000;
const MAX_QUOTED = 300;

const point = z.tuple([z.number(), z.string()]);
const answer = z.object({
  data: z.discriminatedUnion('resultType', [
    z.object({ resultType: z.literal('scalar'), result: point }),
    z.object({
      resultType: z.literal('vector'),
      result: z.array(z.object({ metric: z.record(z.string(), z.string()), value: point })).max(MAX_SAMPLES),
    }),
  ]),
});
/** Only a query's own mistakes are quoted. Other errors can change from one round to the next. */
const mistake = z.object({ errorType: z.literal('bad_data'), error: z.string() });

export class Prometheus {
  readonly #endpoint: string;
  readonly #headers: Record<string, string>;
  readonly #selector: string | undefined;

  constructor({ url, selector }: PrometheusSettings) {
    if (!/^https?:\/\//.test(url) || !URL.canParse(url)) throw new Error('--prometheus must be an http or https URL');
    const { origin, pathname, username, password } = new URL(url);
    const login = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64');
    this.#endpoint = `${origin}${pathname.replace(/\/+$/, '')}/api/v1/query`;
    this.#headers = username ? { authorization: `Basic ${login}` } : {};
    this.#selector = selector;
  }

  /** One of the proxies' metrics, for this install. Values are quoted, so no name can change the query. */
  series(metric: string, labels: Readonly<Record<string, string>> = {}): string {
    const matchers = Object.entries(labels).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
    return `${metric}{${[...matchers, this.#selector].filter(Boolean).join(',')}}`;
  }

  /** Leaves out values that are not numbers. */
  async query(promql: string): Promise<Sample[]> {
    const body = new URLSearchParams({ query: promql });
    const response = await fetch(this.#endpoint, {
      method: 'POST',
      headers: this.#headers,
      body,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(() => {
      throw new Error('Prometheus did not answer');
    });
    const json: unknown = await response.json().catch(() => ({}));
    const { error } = mistake.safeParse(json).data ?? {};
    if (error) throw new Error(`Prometheus refused a query: ${error.slice(0, MAX_QUOTED)}`);
    const { data } = answer.safeParse(json).data ?? {};
    if (!data)
      throw new Error(
        response.ok
          ? 'a query gave neither a vector nor a scalar'
          : `Prometheus refused a query with status ${response.status}`,
      );
    const samples = data.resultType === 'scalar' ? [{ metric: {}, value: data.result }] : data.result;
    return samples
      .map(({ metric, value: [, text] }) => ({ labels: metric, value: Number(text.replace('Inf', 'Infinity')) }))
      .filter(({ value }) => !Number.isNaN(value));
  }
}

/** The classes of attempt that are a model's own failure. Those that are neither these nor `ok` say nothing of it. */
export const FAILURE_CLASSES = ['providerError', 'timeout', 'unclassified', 'invalidOutput'];
