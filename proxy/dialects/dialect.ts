import type { IncomingHttpHeaders } from 'node:http';
import type { Capability, ModelFacts } from '../../crds/schema/model-facts.ts';
import type { ParamDefaults } from '../../crds/schema/params.ts';
import type { ProviderType } from '../../crds/schema/provider-type.ts';
import type { Demand, Inexpressible } from '../../policy/plan/types.ts';
import type { CallerDialectName, DialectName, ProviderProfile } from '../../policy/provider-types.ts';
import type { GatewayError } from '../errors/gateway-error.ts';
import type { JsonBody } from '../json/body.ts';
import type { Remedy } from '../providers/failure.ts';
import type { AnswerEvent, AnswerIdentity, Ending, FinishReason, WholeAnswer } from './answer.ts';
import type { Outline } from './outline.ts';
import type { Frame, FrameParser } from './sse.ts';

/** The side of a dialect that faces callers. */
export interface CallerDialect {
  /** Checks only what the gateway relies on. Throws a `GatewayError`. */
  readRequest(body: JsonBody, headers: IncomingHttpHeaders): CallRequest;
  errorBody(error: GatewayError): string;
  /** Ends a stream that has begun. */
  errorEvent(error: GatewayError): string;
  /** Absent where an answer has no text. */
  readonly outline?: Outline | undefined;
}

/** What policy needs to know of a request. */
export interface RequestFacts extends Demand {
  readonly dialect: CallerDialectName;
  readonly model: string;
  readonly stream: boolean;
  readonly user: string | undefined;
  readonly needs: readonly Capability[];
  /** The most that the model must hold at once, where that is less: the longest text of a batch. */
  readonly windowTokens?: number;
  /** Oldest first. */
  readonly state: readonly StateReference[];
}

/** Something in a request that only the deployment which made it will know. */
export interface StateReference {
  readonly id: string;
  /** Set when the request makes no sense without it. */
  readonly requiredBy?: string;
}

/** A caller's request. It never changes, so every attempt starts from the original. */
export interface CallRequest extends RequestFacts {
  /** Depends only on the target's dialect and type. */
  inexpressibleBy(target: Target): Inexpressible | undefined;
  bind(target: Target, identity: AnswerIdentity): Binding;
  /** Writes an earlier answer in this dialect as this request wants it, streamed or whole, unless some would be lost. */
  readonly recast?: (earlier: EarlierAnswer, identity: AnswerIdentity) => string | undefined;
}

export interface EarlierAnswer extends Ending {
  readonly text: string;
  readonly streamed: boolean;
}

/** What policy has settled about one provider call. */
export interface Target {
  readonly dialect: DialectName;
  readonly type: ProviderType;
  readonly profile: ProviderProfile;
  readonly model: string;
  readonly facts: ModelFacts | undefined;
  readonly stream: boolean;
  readonly outputCap: number | undefined;
  readonly defaults: Omit<ParamDefaults, 'max_tokens'>;
  /** Add prompt-cache markers when the caller set none. */
  readonly cachePrompt: boolean;
  /** What this model has already refused in this call. */
  readonly remedies: ReadonlySet<Remedy>;
  /** Whether the state is known to come from another deployment. */
  readonly isForeign: (stateId: string) => boolean;
  /** Whether it is known to have been made for this tenant. */
  readonly isOwn: (stateId: string) => boolean;
}

/** A request as one target takes it, and the way back for its answer. Its readers throw a `Failure`. */
export interface Binding {
  /** One, unless the provider takes only a part of a batch at a time. */
  readonly bodies: readonly Buffer[];
  readonly headers: Readonly<Record<string, string>>;
  /** Takes the provider's answer to each body. */
  readWhole(answers: readonly Buffer[]): WholeAnswer & { write(ending: Ending): string | Buffer };
  readonly openStream?: () => Promise<StreamCodec>;
}

export interface StreamCodec {
  readonly parser: FrameParser;
  readonly reader: StreamReader;
  readonly writer: StreamWriter;
}

export interface StreamReader {
  read(frame: Frame): AnswerEvent[];
  /** Set once the model has said why it stopped. Without it, the answer is truncated. */
  readonly finish: FinishReason | undefined;
  /** True once the stream's last frame has been read. */
  readonly closed: boolean;
}

/** Each method returns the text to send, which may be empty. */
export interface StreamWriter {
  write(events: readonly AnswerEvent[], frame: Frame): string;
  end(ending: Ending): string;
}
