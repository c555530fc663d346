import type { Call, Terms } from '../call/call.ts';
import type { Gateway } from '../call/gateway.ts';
import type { Outline } from '../dialects/outline.ts';
import { clip, GatewayError } from '../errors/gateway-error.ts';
import type { Guard } from './input.ts';
import { scrub } from './match.ts';
import { exceededRate, idempotencyKeys, type Objection, objectionTo, type ToolUse } from './tools.ts';

export interface Proposal extends ToolUse {
  /** As the model wrote them, placeholders and all. */
  readonly written: string;
}

export type Rejection = Proposal & Objection;

/** Either the calls that must not reach the caller, or the idempotency key for each call, if policy asks for keys. */
export interface Review {
  readonly rejections: readonly Rejection[];
  readonly keys?: readonly string[] | undefined;
}

const MAX_CALLS = 128;
const MAX_RECORDED = 1024;
/** For all of an answer's calls together, since a caller's schema chooses what each costs. */
const MAX_CHECKING_MS = 500;

/** Puts an answer's tool calls to every policy, and records each verdict. */
export async function reviewTools(
  { state }: Gateway,
  call: Call,
  { policies: all, original }: Guard,
  { proposals, outline, round }: { proposals: readonly Proposal[]; outline: Outline; round: number },
): Promise<Review> {
  const policies = all.filter(({ tools }) => tools).sort((a, b) => Number(b.enforced) - Number(a.enforced));
  if (policies.length === 0 || proposals.length === 0) return { rejections: [] };
  if (proposals.length > MAX_CALLS && policies[0]?.enforced)
    throw new GatewayError('TOOL_CALL_REJECTED', `The model made more than ${MAX_CALLS} tool calls at once.`);

  const terms = call.terms as Terms;
  const declared = outline.toolsOf(original.value);
  const started = performance.now();
  const objections = proposals.slice(0, MAX_CALLS).map((proposal): Objection | undefined => {
    for (const policy of policies) {
      if (performance.now() - started > MAX_CHECKING_MS)
        return { policy, fault: 'invalidArguments', why: 'the schemas took too long to run' };
      const objection = objectionTo(proposal, policy, declared, terms);
      if (objection) return objection;
    }
    return undefined;
  });
  const isRejected = () => objections.some((objection) => objection?.policy.enforced);
  for (const policy of policies) {
    const tool = isRejected() ? undefined : await exceededRate(state, proposals, policy, terms);
    const index = proposals.findIndex(({ name }) => name === tool);
    if (index !== -1) objections[index] = { policy, fault: 'rateLimited', why: 'it is being called too often' };
  }

  const { messages, input, previous_response_id } = original.value;
  const keys =
    !isRejected() && policies.some(({ enforced, tools }) => enforced && tools?.idempotencyKeys)
      ? idempotencyKeys(
          proposals,
          [
            terms.tenant.name,
            terms.key.name,
            terms.user,
            call.options.conversation,
            call.channel.headers['idempotency-key'],
          ],
          [messages, input, previous_response_id],
        )
      : undefined;

  const rejections = objections.flatMap((objection, index) => {
    const proposal = proposals[index] as Proposal;
    call.toolVerdicts.push({
      tool: clip(scrub(proposal.name)),
      verdict: objection?.fault ?? 'allowed',
      policy: objection?.policy.name ?? null,
      enforced: (objection?.policy ?? policies[0])?.enforced === true,
      round,
      idempotency_key: keys?.[index] ?? null,
      arguments: scrub(proposal.written).slice(0, MAX_RECORDED),
    });
    return objection?.policy.enforced ? { ...proposal, ...objection } : [];
  });
  return { rejections, keys };
}

export const rejectionError = (rejections: readonly Rejection[]): GatewayError =>
  new GatewayError(
    'TOOL_CALL_REJECTED',
    rejections
      .slice(0, 4)
      .map(({ name, why }) => `The model's call of "${clip(name)}" was rejected: ${why}.`)
      .join(' '),
    {
      fields: {
        tools: rejections.map(({ name, fault, policy }) => ({
          tool: clip(name),
          verdict: fault,
          guardrail: policy.name,
        })),
      },
    },
  );
