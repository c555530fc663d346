export interface RedisAddress {
  readonly topology: 'standalone' | 'sentinel' | 'cluster';
  readonly nodes: { host: string; port: number }[];
  readonly tls: boolean;
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly db: number;
  /** For Sentinel. */
  readonly masterName: string | undefined;
  readonly sentinelPassword: string | undefined;
}

const FORM = /^redis(s)?(?:\+(sentinel|cluster))?:\/\/(?:(.*)@)?([^/?@]+)(\/[^?]*)?(?:\?(.*))?$/;

/** The error never repeats the URL, which may hold a password. */
const refuse = (why: string): never => {
  throw new Error(
    `the Redis URL ${why}. It is redis://HOST[/DB], redis+sentinel://HOST,HOST/MASTER[/DB] or redis+cluster://HOST,HOST, with rediss for TLS`,
  );
};

function decode(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    return refuse('has a "%" that should be written %25');
  }
}

export function parseRedisUrl(url: string): RedisAddress {
  const [, tls, given, user = '', hosts = '', path = '', query] = FORM.exec(url.trim()) ?? refuse('cannot be read');
  const topology = (given ?? 'standalone') as RedisAddress['topology'];
  const nodes = hosts.split(',').map((node) => {
    const [, bracketed, plain, port] =
      /^(?:\[(.+)\]|([^:]+))(?::(\d{1,5}))?$/.exec(node) ?? refuse('has a bad host or port');
    return { host: bracketed ?? plain ?? '', port: Number(port ?? (topology === 'sentinel' ? 26_379 : 6379)) };
  });
  if (nodes.some(({ port }) => port < 1 || port > 65_535)) refuse('has a port outside 1 to 65535');
  if (topology === 'standalone' && nodes.length > 1) refuse('names several hosts');

  const segments = path.split('/').filter(Boolean);
  const masterName = topology === 'sentinel' ? (segments.shift() ?? refuse('names no master')) : undefined;
  const db = segments.join('/') || '0';
  if (!/^\d{1,9}$/.test(db) || (topology === 'cluster' && db !== '0')) refuse('has a bad database number');
  const options = new URLSearchParams(query);
  if ([...options.keys()].some((name) => name !== 'sentinelPassword'))
    refuse('has an option other than sentinelPassword');

  const [username, ...password] = user.split(':');
  return {
    topology,
    nodes,
    tls: tls !== undefined,
    username: decode(username),
    password: decode(password.join(':')),
    db: Number(db),
    masterName,
    sentinelPassword: options.get('sentinelPassword') ?? undefined,
  };
}
