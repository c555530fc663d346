import type { Caller } from '../../policy/access.ts';
import type { Call, Endpoint } from '../call/call.ts';
import { countTokens } from '../call/count-tokens.ts';
import { COUNT_TOKENS, MODEL_ENDPOINTS } from '../call/endpoints.ts';
import type { Gateway } from '../call/gateway.ts';
import { type Reply, serveCall, serveQuestion } from '../call/life.ts';
import { listModels } from '../call/list-models.ts';
import { reportUsage } from '../call/report-usage.ts';
import { STORED_ROUTES } from '../conversations/requests.ts';
import type { JobQueue } from '../queue/queue.ts';
import { deleteJob, prefersAsync, showJob, submitJob } from '../queue/requests.ts';

/** A route's path parameters and its query. */
export type Given = Readonly<Record<string, string | undefined>>;

export interface CallerRoute {
  readonly method: string;
  readonly url: string;
  /** A path alone is for a route that both vendors' SDKs call. */
  readonly endpoint: Endpoint | string;
  readonly serve: (call: Call, given: () => Given) => Promise<void>;
}

/** Everything that the caller port serves. */
export function callerRoutes(gateway: Gateway, jobs: JobQueue | undefined): CallerRoute[] {
  function question(
    route: string,
    answer: (call: Call, caller: Caller, given: Given) => Reply | Promise<Reply>,
  ): CallerRoute {
    const [method = '', url = ''] = route.split(' ');
    return {
      method,
      url,
      endpoint: url.replace('/*', '').replace(/:(\w+)/g, '{$1}'),
      serve: (call, given) => serveQuestion(gateway, call, (caller) => answer(call, caller, given())),
    };
  }
  const posted = (endpoint: Endpoint, serve: (call: Call) => Promise<void>): CallerRoute => ({
    method: 'POST',
    url: endpoint.path,
    endpoint,
    serve: (call) => gateway.calls.track(call, serve(call)),
  });

  return [
    ...MODEL_ENDPOINTS.map((endpoint) =>
      posted(endpoint, (call) =>
        prefersAsync(call.channel.headers)
          ? serveQuestion(gateway, call, (caller) => submitJob(gateway, jobs, call, caller))
          : serveCall(gateway, call),
      ),
    ),
    posted(COUNT_TOKENS, (call) => serveCall(gateway, call, countTokens)),
    question('GET /v1/models', (call, caller) => ({ body: listModels(call, caller, undefined) })),
    question('GET /v1/models/*', (call, caller, given) => ({ body: listModels(call, caller, given['*']) })),
    question('GET /v1/usage', async (call, caller) => ({ body: await reportUsage(gateway, call, caller) })),
    question('GET /v1/jobs/:id', (_, caller, { id = '' }) => showJob(jobs, caller, id)),
    question('DELETE /v1/jobs/:id', (_, caller, { id = '' }) => deleteJob(gateway, jobs, caller, id)),
    ...Object.entries(STORED_ROUTES).map(([route, answer]) =>
      question(route, async (call, caller, given) => ({
        body: await answer({ threads: gateway.threads.of(caller.tenant.name), call, caller, given }),
      })),
    ),
  ];
}
