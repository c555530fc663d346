// These go into the audit record as they are, so they hold none of a prompt or an answer.

export type Direction = 'input' | 'output';

export interface GuardVerdict {
  readonly policy: string;
  readonly direction: Direction;
  /** Its place in the policy's list. */
  readonly rule: number;
  readonly check: string;
  readonly action: 'block' | 'redact' | 'classify';
  readonly outcome: 'passed' | 'matched' | 'unavailable';
  readonly matches: number;
  readonly enforced: boolean;
}

export type ToolFault = 'undeclared' | 'notAllowed' | 'invalidArguments' | 'ruleFailed' | 'rateLimited';

export interface ToolVerdict {
  readonly tool: string;
  readonly verdict: 'allowed' | ToolFault;
  /** The policy that objected. */
  readonly policy: string | null;
  readonly enforced: boolean;
  /** 0, or the number of the repair. */
  readonly round: number;
  readonly idempotency_key: string | null;
  /** Scrubbed and shortened. */
  readonly arguments: string;
}
