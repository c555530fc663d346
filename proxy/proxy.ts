import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { RedisSettings } from '../store/redis-client.ts';
import { serveAdminApi } from './admin/api.ts';
import { AnswerCache } from './cache/answer-cache.ts';
import { CallsInFlight } from './call/calls-in-flight.ts';
import type { Gateway } from './call/gateway.ts';
import type { PolicySource } from './config/source.ts';
import { BreakerWatch } from './health/breaker-watch.ts';
import { Breakers } from './health/breakers.ts';
import { FleetTie } from './health/fleet-tie.ts';
import { HealthBoard } from './health/health-board.ts';
import { RetryEarnings } from './health/retry-budget.ts';
import { createAdminServer } from './http/admin-server.ts';
import { createCallerServer } from './http/caller-server.ts';
import type { BodyLimits } from './http/read-body.ts';
import { type ClusterIssuer, TokenVerifier } from './identity/tokens.ts';
import { BudgetWatch } from './limits/budget-watch.ts';
import { openState } from './limits/open-state.ts';
import { RefusalPace } from './limits/refusal-pace.ts';
import type { SharedState } from './limits/shared-state.ts';
import { ProviderClient } from './providers/client.ts';
import { CredentialPool } from './providers/credential-pool.ts';
import { openAuditLog } from './telemetry/audit-log.ts';
import { createMetrics } from './telemetry/metrics.ts';
import { ExampleVectors } from './tiering/similarity.ts';

export interface ProxyOptions extends BodyLimits {
  readonly source: PolicySource;
  readonly log: Logger;
  /** For SLUICE_ADMIN_TOKEN, and HTTPS_PROXY and its kin. */
  readonly environment: NodeJS.ProcessEnv;
  readonly host: string;
  readonly port: number;
  readonly adminHost?: string | undefined;
  readonly adminPort: number;
  readonly otlpEndpoint?: string | undefined;
  /** How long a Service takes to stop sending calls, once readiness fails. */
  readonly drainDelayMs?: number;
  readonly maxCallsInFlight: number;
  /** Default: standard output. */
  readonly auditLog?: string | undefined;
  /** Default: state is kept in memory. */
  readonly redis?: RedisSettings | undefined;
  /** Default: the same as `redis`. */
  readonly cacheRedis?: RedisSettings | undefined;
  readonly cacheMaxBytes: number;
  readonly cluster?: ClusterIssuer | undefined;
  readonly storePatienceMs?: number;
  readonly heartbeatMs?: number;
  readonly shutdownGraceMs?: number;
}

export interface RunningProxy {
  readonly url: string;
  readonly adminUrl: string;
  /** Fails readiness, lets calls finish, writes their records and closes the policy source. */
  close(): Promise<void>;
}

export async function startProxy(options: ProxyOptions): Promise<RunningProxy> {
  const { source, log, host, maxBodyBytes, maxBodyDepth, heartbeatMs = 15_000, shutdownGraceMs = 25_000 } = options;
  let phase: 'serving' | 'leaving' | 'draining' = 'serving';
  const traces = options.otlpEndpoint
    ? (await import('./telemetry/traces.ts')).openTraces(options.otlpEndpoint)
    : undefined;

  const calls = new CallsInFlight(options.maxCallsInFlight);
  const health = new HealthBoard();
  const policy = () => source.current;
  const metrics = createMetrics({
    revision: () => source.current?.snapshot.revision,
    callsInFlight: () => calls.size,
    storeIsUp: () => !state.link.outage,
    models: () => health.all().filter(({ provider }) => source.current?.snapshot.providers.has(provider)),
  });
  const audit = openAuditLog(options.auditLog, log, metrics.auditDropped);
  const client = new ProviderClient(options.environment);
  const tokens = new TokenVerifier((url) => client.fetchJson(url), options.cluster, log);
  const state: SharedState = await openState(options.redis, log, options.storePatienceMs);
  const budgets = new BudgetWatch({ state, audit, metrics, snapshot: () => source.current?.snapshot });
  await budgets.survey();
  const cache = await AnswerCache.open(
    {
      redis: options.cacheRedis ?? options.redis,
      maxBytes: options.cacheMaxBytes,
      patienceMs: options.storePatienceMs,
    },
    log,
  );
  const gateway: Gateway = {
    client,
    credentials: new CredentialPool(),
    tokens,
    state,
    budgets,
    refusals: new RefusalPace(),
    health,
    breakers: new Breakers(state, audit, metrics),
    retries: new RetryEarnings(state.link),
    cache,
    examples: new ExampleVectors(),
    calls,
    audit,
    metrics,
    traces,
    log,
  };
  const breakerWatch = new BreakerWatch(gateway, policy);
  const fleet = new FleetTie(state.link, health, () => source.current?.snapshot.revision);
  const callers = createCallerServer({
    gateway,
    channelOptions: { maxBodyBytes, maxBodyDepth, heartbeatMs },
    policy,
    phase: () => phase,
  });
  const admin = createAdminServer(metrics, () => {
    if (phase !== 'serving') return 'shutting down';
    return source.current ? undefined : 'no policy has been loaded';
  });
  serveAdminApi(admin, gateway, policy, options.environment.SLUICE_ADMIN_TOKEN);

  async function close(delayMs = options.drainDelayMs): Promise<void> {
    phase = 'leaving';
    if (delayMs) await sleep(delayMs);
    phase = 'draining';
    fleet.stop();
    source.close();
    breakerWatch.stop();
    const stopped = callers.close();
    // A call that is still being uploaded ends only when its connection does.
    const cutOff = setTimeout(() => callers.server.closeAllConnections(), shutdownGraceMs + 1000);
    await calls.drain(shutdownGraceMs);
    const sweep = setInterval(() => callers.server.closeIdleConnections(), 20);
    await stopped;
    clearInterval(sweep);
    clearTimeout(cutOff);
    budgets.stop();
    await state.link.close();
    cache.store.close();
    await Promise.all([audit.close(), client.close(), traces?.close(), admin.close()]);
  }

  try {
    const url = await callers.listen({ host, port: options.port });
    return {
      url,
      adminUrl: await admin.listen({ host: options.adminHost ?? host, port: options.adminPort }),
      close: () => close(),
    };
  } catch (cause) {
    await close(0);
    throw cause;
  }
}
