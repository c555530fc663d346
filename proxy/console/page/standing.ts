import { clock, counted } from './format.ts';
import { badge, code, muted, notice } from './parts.ts';
import type { Standing } from './wire.ts';

export const reachBadge = ({ reach, replicas }: Standing) =>
  reach === 'fleet'
    ? badge('good', replicas ? `Fleet of ${counted(replicas.live, 'replica')}` : 'Fleet')
    : badge(reach === 'noRedis' ? 'plain' : 'warn', 'This replica only');

export const provenance = ({ now, replica, revision }: Standing) =>
  muted(`Read from ${replica} at ${clock(now)} UTC`, revision && [' · policy ', code(revision)]);

/** All that should qualify a reader's trust in the figures. */
export const caveats = ({ reach, replica, revision, replicas }: Standing) => [
  reach === 'redisDown' &&
    notice(
      'warn',
      'Redis is down.',
      `These are only the calls that ${replica} has served since it started. The fleet's return when Redis does.`,
    ),
  reach === 'noRedis' &&
    notice('plain', 'No Redis.', `These are only the calls that ${replica} has served since it started.`),
  !revision && notice('bad', 'No policy.', 'This replica has not loaded one, and is refusing every call.'),
  revision &&
    replicas &&
    replicas.current < replicas.live &&
    notice(
      'info',
      'Policies differ.',
      `${replicas.current} of ${replicas.live} replicas report the revision that is shown here.`,
    ),
];
