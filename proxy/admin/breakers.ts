import { z } from 'zod';
import { modelsInUse } from '../../policy/models-in-use.ts';
import { didYouMean } from '../../policy/problem.ts';
import { type ModelRef, modelId } from '../../policy/snapshot.ts';
import type { Phase } from '../../store/breaker.ts';
import { clip, GatewayError } from '../errors/gateway-error.ts';
import type { Deployment } from '../health/breakers.ts';
import type { AdminContext, AdminRoutes } from './order.ts';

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

const storeIsDown = () => new GatewayError('STORE_UNAVAILABLE', 'The store that holds the breakers is down.');

export function breakerRoutes({ gateway: { breakers, health }, policy, recordAction }: AdminContext): AdminRoutes {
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
    for (const [index, one] of chosen.entries()) {
      const view = views[index];
      if (view?.phase === 'held') health.noteHold(health.of(one), view);
    }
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
    recordAction(`breaker.${action}`, { provider, model: model ?? null, reason: reason ?? null });
    return describe(chosen);
  }

  return {
    'GET /breakers': () => describe(deployments()),
    ...Object.fromEntries(
      BREAKER_ACTIONS.map((action) => [`POST /breakers/${action}`, (body: unknown) => act(action, body)]),
    ),
  };
}
