import { inspect } from 'node:util';
import { createContext, Script } from 'node:vm';
import { expect, test } from 'vitest';
import { diceFor, numberFrom } from '../support/dice.ts';

const SEED = numberFrom('FUZZ_SEED', Number.MAX_SAFE_INTEGER) ?? 1;
const SCALE = numberFrom('FUZZ_SCALE', 10_000) || 1;
/** Inputs are small enough that linear work takes a small part of this, and quadratic work far more. */
const HANG_MS = 20_000;

const [call, context] = [new Script('work()'), createContext({})];

/** A script's timeout can stop synchronous code, which a test's cannot. */
function withoutHanging(work) {
  context.work = work;
  return call.runInContext(context, { timeout: HANG_MS });
}

/** Gives the result, or nothing when the work throws one of the errors that it may. */
export function allowing(kinds, work) {
  try {
    return work();
  } catch (cause) {
    if (!kinds.some((kind) => cause instanceof kind)) throw cause;
  }
}

/** A command explains bad input with a plain Error. A TypeError, a RangeError or a SyntaxError is a crash. */
export function explained(cause) {
  if (cause.constructor !== Error) throw cause;
}

/**
 * A test that gives `read` many inputs from `make`, and reports the shortest for each place that throws.
 * `read` returns something true for an input that it accepted. Some must be, or the inputs only ever met the first check.
 */
export function fuzz(name, runs, make, read, prepare = () => {}) {
  test(`${name} (FUZZ_SEED=${SEED})`, { timeout: 180_000 * SCALE }, async () => {
    const prepared = await prepare();
    const findings = new Map();
    let accepted = 0;
    for (let run = 0; run < runs * SCALE && findings.size < 10; run++) {
      const input = await make(diceFor(SEED, `${name} ${run}`));
      try {
        if (await withoutHanging(() => read(input, prepared))) accepted++;
      } catch (cause) {
        const place = /\n\s+at .*\.ts:.*/.exec(cause.stack)?.[0].trim();
        const shown = inspect(input, { depth: 4, maxStringLength: 3000, breakLength: Infinity });
        const finding = `run ${run}: ${String(cause).slice(0, 500)}\n${place}\n${shown}`;
        const earlier = findings.get(place);
        if (!earlier || finding.length < earlier.length) findings.set(place, finding);
      }
    }
    if (findings.size > 0) expect.fail([...findings.values()].join('\n\n'));
    expect(accepted).toBeGreaterThan(0);
  });
}
