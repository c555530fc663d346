import { createContext, Script } from 'node:vm';

const LIMIT_MS = 100;

const call = new Script('work()');
let context: { work?: (() => unknown) | undefined } | undefined;

/**
 * Runs work whose cost a caller can choose, such as a regular expression or its own schema. Gives nothing when that
 * throws or runs too long. A script's timeout is the one way to stop synchronous code; this is no sandbox.
 */
export function timeBoxed<Result>(work: () => Result): Result | undefined {
  context ??= createContext({});
  context.work = work;
  try {
    return call.runInContext(context, { timeout: LIMIT_MS });
  } catch {
    return undefined;
  } finally {
    context.work = undefined;
  }
}
