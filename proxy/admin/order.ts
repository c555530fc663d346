import type { z } from 'zod';
import { formatPath } from '../../policy/problem.ts';
import type { Policy } from '../../policy/snapshot.ts';
import type { Gateway } from '../call/gateway.ts';
import { invalidField } from '../errors/gateway-error.ts';
import type { JobQueue } from '../queue/queue.ts';

export interface AdminContext {
  readonly gateway: Gateway;
  readonly jobs: JobQueue | undefined;
  readonly policy: () => Policy | undefined;
  readonly recordAction: (action: string, details: object) => void;
}

/** By method and path. Each takes a POST's body, or a GET's query and path parameters. */
export type AdminRoutes = Record<string, (given: unknown) => object | Promise<object>>;

/** Reads an admin request's body or query, or names the field at fault. */
export function readOrder<Schema extends z.ZodType>(schema: Schema, given: unknown): z.output<Schema> {
  const { data, error } = schema.safeParse(given ?? {});
  if (!error) return data;
  const [issue] = error.issues;
  throw invalidField(formatPath((issue?.path ?? []) as string[]) || 'the request', `is not valid (${issue?.message})`);
}
