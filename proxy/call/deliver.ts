import { GatewayError } from '../errors/gateway-error.ts';
import { Failure } from '../providers/failure.ts';
import { recordOf } from '../telemetry/call-record.ts';
import type { Answer } from './answer.ts';
import type { Call } from './call.ts';
import { interruptedError } from './final-error.ts';
import type { Gateway } from './gateway.ts';
import { provenanceHeaders } from './provenance.ts';

export async function deliver(call: Call, answer: Answer): Promise<void> {
  const { channel } = call;
  if ('body' in answer) return channel.send(provenanceHeaders(call), answer.body);

  channel.open(provenanceHeaders(call));
  try {
    for (let text: string | undefined = answer.opening; text !== undefined; text = await answer.rest?.next()) {
      await channel.write(text, call);
    }
  } catch (cause) {
    throw cause instanceof Failure ? interruptedError(call) : cause;
  }
  channel.end();
}

export function record({ audit, metrics, traces, feed }: Gateway, call: Call): void {
  const entry = recordOf(call);
  audit.write(entry);
  metrics.observe(entry);
  traces?.observe(call, entry);
  feed.observe(call, entry);
}

/** Tells the caller, if it is still there, why the call failed. */
export function refuse({ log }: Gateway, call: Call, cause: unknown): void {
  if (call.interruption && !call.interruption.error) return;
  if (cause instanceof GatewayError) call.error = cause;
  else {
    log.error({ requestId: call.id, ...withoutMessage(cause) }, 'a call failed unexpectedly');
    call.error = new GatewayError('INTERNAL_ERROR', `The gateway failed. Its log has the details under ${call.id}.`);
  }
  call.channel.fail(provenanceHeaders(call), call.error);
}

/** An unforeseen error's message may quote the data that caused it. Where it was thrown is safe to log. */
function withoutMessage(cause: unknown) {
  if (!(cause instanceof Error)) return { type: typeof cause };
  return {
    type: cause.name,
    stack: cause.stack?.slice(cause.stack.indexOf(cause.message) + cause.message.length).trim(),
  };
}
