import { Failure } from '../providers/failure.ts';
import type { Call } from './call.ts';
import type { Flight, Landing } from './flights.ts';
import type { Gateway } from './gateway.ts';
import type { Route } from './route.ts';
import { after } from './timer.ts';

/** How long an attempt may take before it is hedged, or nothing when it is not to be. */
export function hedgeDelay(
  { health }: Gateway,
  { attempts }: Call,
  { plan, request }: Route,
  { move: { step } }: Flight,
): number | undefined {
  if (attempts.some(({ move }) => move.kind === 'hedge')) return undefined;
  const { hedgeAfter } = plan;
  return hedgeAfter === 'p95' ? health.of(step).health.p95Ms(request.stream, performance.now()) : hedgeAfter;
}

/** Whether the attempt still has nothing to show after the delay. */
export function outlasts({ attempt, landing }: Flight, delayMs: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = after(delayMs, () => resolve(attempt.isWaiting));
    const stop = () => {
      clearTimeout(timer);
      resolve(false);
    };
    landing.then(stop, stop);
  });
}

const isFiltered = ({ outcome }: Landing) => outcome instanceof Failure && outcome.class === 'safety';

/**
 * The first answer wins, and the other attempt is cancelled. So does a content filter, which is never routed around.
 * When both fail, the call goes on from the first attempt's failure, as if there had been no hedge.
 */
export async function race(first: Flight, hedge: Flight): Promise<Landing> {
  const sooner = await Promise.race([first.landing, hedge.landing]);
  const other = sooner.attempt === first.attempt ? hedge : first;
  if (!(sooner.outcome instanceof Failure) || isFiltered(sooner)) {
    const outrun = other === first && hedge.move.step !== first.move.step;
    other.attempt.abandon(new Failure('cancelled', outrun ? 'outrun' : 'hedge_lost'));
    return sooner;
  }
  const later = await other.landing;
  return !(later.outcome instanceof Failure) || isFiltered(later) ? later : first.landing;
}
