import type { Policy } from '../../policy/snapshot.ts';

/** Where a proxy's policy comes from. It keeps the last good policy through any fault. */
export interface PolicySource {
  /** Nothing until the first policy has loaded. */
  readonly current: Policy | undefined;
  close(): void;
}
