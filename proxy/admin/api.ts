import { createHash, timingSafeEqual } from 'node:crypto';
import type { FastifyError, FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { modelsInUse } from '../../policy/models-in-use.ts';
import { didYouMean } from '../../policy/problem.ts';
import { type ModelRef, modelId, type Policy } from '../../policy/snapshot.ts';
import type { Phase } from '../../store/breaker.ts';
import type { Gateway } from '../call/gateway.ts';
import { openAiErrorBody } from '../errors/envelopes.ts';
import { clip, GatewayError } from '../errors/gateway-error.ts';
import type { Deployment } from '../health/breakers.ts';
import { RECORD_VERSION } from '../telemetry/audit-log.ts';

export interface BreakerList {
  readonly breakers: readonly (ModelRef & {
    readonly state: Phase | undefined;
    readonly probe_in_ms: number | null;
    readonly resting_ms: number | undefined;
    /** As this replica sees it. Null before it has had a call for the model. */
    readonly health: number | null;
  })[];
}

const BREAKER_ACTIONS = ['open', 'probe', 'reset'] as const;

const order = z.strictObject({
  provider: z.string().max(253),
  model: z.string().max(256).optional(),
  reason: z.string().max(1024).optional(),
});

const digest = (text: string) => createHash('sha256').update(text).digest();

const sendError = (reply: FastifyReply, error: GatewayError) =>
  reply.status(error.kind.status).type('application/json').send(openAiErrorBody(error));

const storeIsDown = () => new GatewayError('STORE_UNAVAILABLE', 'The store that holds the breakers is down.');

/** Serves `/admin/*`. With no token, nobody is let in. */
export function serveAdminApi(
  server: FastifyInstance,
  { breakers, health, audit }: Gateway,
  policy: () => Policy | undefined,
  givenToken: string | undefined,
): void {
  const token = givenToken?.trim();

  function deployments(): Deployment[] {
    const snapshot = policy()?.snapshot;
    return (snapshot ? modelsInUse(snapshot) : []).flatMap(({ provider: name, model }) => {
      const provider = snapshot?.providers.get(name);
      return provider ? { provider, model } : [];
    });
  }

  async function describe(chosen: readonly Deployment[]): Promise<BreakerList> {
    const views = await breakers.read(chosen);
    if (!views) throw storeIsDown();
    return {
      breakers: chosen.map(({ provider: { name: provider }, model }, index) => ({
        provider,
        model,
        state: views[index]?.phase,
        probe_in_ms: views[index]?.phase === 'open' ? views[index].cooldownLeftMs : null,
        resting_ms: views[index]?.restLeftMs,
        health: health.find({ provider, model })?.health.score(performance.now()) ?? null,
      })),
    };
  }

  async function act(action: (typeof BREAKER_ACTIONS)[number], body: unknown) {
    const { provider, model, reason } = order.safeParse(body).data ?? {};
    if (provider === undefined)
      throw new GatewayError('INVALID_REQUEST', 'The body must be JSON with provider, and perhaps model and reason.');
    const all = deployments();
    const chosen = all.filter((one) => one.provider.name === provider && one.model === (model ?? one.model));
    if (chosen.length === 0) {
      const nameOf = (provider: string, name?: string) =>
        model && name ? modelId({ provider, model: name }) : provider;
      const asked = nameOf(provider, model);
      const hint = didYouMean(
        asked,
        all.map((one) => nameOf(one.provider.name, one.model)),
      );
      throw new GatewayError('NOT_FOUND', `No alias or chain uses "${clip(asked)}". ${hint ?? ''}`.trim());
    }
    const phases = await Promise.all(chosen.map((one) => breakers.tell(one, { event: action }, `admin: ${action}`)));
    if (phases.includes(undefined)) throw storeIsDown();
    const ts = new Date().toISOString();
    audit.write({
      version: RECORD_VERSION,
      type: 'admin',
      ts,
      action: `breaker.${action}`,
      provider,
      model: model ?? null,
      reason: reason ?? null,
    });
    return describe(chosen);
  }

  async function routes(admin: FastifyInstance): Promise<void> {
    admin.addHook('onRequest', async ({ headers }) => {
      if (!token) throw new GatewayError('FORBIDDEN', 'The admin API is off: the proxy has no SLUICE_ADMIN_TOKEN.');
      const presented = /^bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
      if (!timingSafeEqual(digest(presented), digest(token)))
        throw new GatewayError('UNAUTHENTICATED', "Send the proxy's SLUICE_ADMIN_TOKEN in Authorization: Bearer.");
    });
    admin.setErrorHandler((cause: FastifyError, _request, reply) => {
      if (cause instanceof GatewayError) return sendError(reply, cause);
      return sendError(
        reply,
        new GatewayError((cause.statusCode ?? 500) < 500 ? 'INVALID_REQUEST' : 'INTERNAL_ERROR', cause.message),
      );
    });
    admin.setNotFoundHandler((_request, reply) => {
      const served = ['GET /admin/breakers', ...BREAKER_ACTIONS.map((action) => `POST /admin/breakers/${action}`)];
      return sendError(reply, new GatewayError('NOT_FOUND', `The admin API serves ${served.join(', ')}.`));
    });
    admin.get('/breakers', () => describe(deployments()));
    for (const action of BREAKER_ACTIONS) admin.post(`/breakers/${action}`, ({ body }) => act(action, body));
  }
  void server.register(routes, { prefix: '/admin' });
}
