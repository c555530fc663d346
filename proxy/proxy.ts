import { setTimeout as sleep } from 'node:timers/promises';
import { serveAdminApi } from './admin/api.ts';
import { assembleGateway } from './assemble.ts';
import { BreakerWatch } from './health/breaker-watch.ts';
import { FleetTie } from './health/fleet-tie.ts';
import { createAdminServer } from './http/admin-server.ts';
import { callerRoutes } from './http/caller-routes.ts';
import { createCallerServer } from './http/caller-server.ts';
import type { ProxyOptions } from './options.ts';
import { JobQueue } from './queue/queue.ts';

export interface RunningProxy {
  readonly url: string;
  readonly adminUrl: string;
  /** Fails readiness, lets calls finish, writes their records and closes the policy source. */
  close(): Promise<void>;
}

export async function startProxy(options: ProxyOptions): Promise<RunningProxy> {
  const {
    source,
    redis,
    runsJobs = true,
    host,
    maxBodyBytes,
    maxBodyDepth,
    heartbeatMs = 15_000,
    shutdownGraceMs = 25_000,
  } = options;
  let phase: 'serving' | 'leaving' | 'draining' = 'serving';
  const policy = () => source.current;
  const { gateway, close: closeGateway } = await assembleGateway(options);
  const { state, health, calls, metrics } = gateway;
  const jobs = redis && (await JobQueue.open({ gateway, redis, policy, runsJobs }));
  const breakerWatch = new BreakerWatch(gateway, policy);
  const fleet = new FleetTie(state.link, health, () => source.current?.snapshot.revision);
  const callers = createCallerServer({
    gateway,
    routes: callerRoutes(gateway, jobs),
    channelOptions: { maxBodyBytes, maxBodyDepth, heartbeatMs },
    policy,
    phase: () => phase,
  });
  const admin = createAdminServer(metrics, () => {
    if (phase !== 'serving') return 'shutting down';
    return source.current ? undefined : 'no policy has been loaded';
  });
  serveAdminApi(admin, { gateway, policy, jobs }, options.environment.SLUICE_ADMIN_TOKEN);

  async function close(delayMs = options.drainDelayMs): Promise<void> {
    phase = 'leaving';
    jobs?.stop();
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
    await jobs?.close();
    await Promise.all([closeGateway(), admin.close()]);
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
