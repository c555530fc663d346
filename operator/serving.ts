import type { Condition } from '../crds/schema/status.ts';

/** What the proxies report of the revision that was published last. */
export type Serving = 'all' | 'some' | 'noProxies' | 'noStore' | 'storeDown';

export const SERVING_VERDICTS: Record<Serving, Pick<Condition, 'status' | 'reason' | 'message'>> = {
  all: { status: 'True', reason: 'Served', message: 'Every live proxy serves it.' },
  some: { status: 'False', reason: 'Propagating', message: 'Some proxies do not serve it yet.' },
  noProxies: { status: 'False', reason: 'NoProxies', message: 'No proxy is live.' },
  noStore: {
    status: 'Unknown',
    reason: 'NoProxyReports',
    message: 'Without Redis, proxies have no way to report what they serve.',
  },
  storeDown: {
    status: 'Unknown',
    reason: 'StoreUnavailable',
    message: 'Redis, through which proxies report, is down.',
  },
};

export const servingOf = ({ live, current }: { live: number; current: number }): Serving =>
  live === 0 ? 'noProxies' : current >= live ? 'all' : 'some';
