import type { Inexpressible } from '../../policy/plan/types.ts';
import type { GenerationDialect } from '../../policy/provider-types.ts';
import { stringify } from '../json/raw.ts';
import { Failure } from '../providers/failure.ts';
import { adaptPrompt } from './adapt-prompt.ts';
import type { AnswerEvent, AnswerIdentity } from './answer.ts';
import type { CallerCodec, Decoded } from './codec.ts';
import type { Binding, CallRequest, EarlierAnswer, RequestFacts, StreamWriter, Target } from './dialect.ts';
import { CannotExpress } from './prompt.ts';
import { PROVIDER_CODECS } from './provider-codecs.ts';
import { unpackSeal } from './seal.ts';
import { sseParser } from './sse.ts';
import { answerTidier } from './tidy-answer.ts';

const utf8 = new TextDecoder();

const codecOf = ({ dialect }: Target) => PROVIDER_CODECS[dialect as GenerationDialect];

/** Joins a caller's chat dialect to any provider's. A request is decoded only if some target needs that. */
export function generationRequest(facts: RequestFacts, caller: CallerCodec): CallRequest {
  const verdicts = new Map<string, Inexpressible | undefined>();
  let decoded: Decoded | undefined;
  const decode = () => {
    decoded ??= caller.decode();
    return decoded;
  };

  function check(target: Target): Inexpressible | undefined {
    try {
      if (target.dialect === facts.dialect) caller.checkNative?.(target);
      else {
        const { prompt } = decode();
        const demandsTool = prompt.toolChoice === 'required' || typeof prompt.toolChoice === 'object';
        if (demandsTool && prompt.tools.length === 0)
          throw new CannotExpress('tool_choice', 'demands a tool, and this provider is offered none');
        codecOf(target).encode(prompt, target);
      }
      return undefined;
    } catch (cause) {
      if (!(cause instanceof CannotExpress)) throw cause;
      const { fieldNames = {} } = caller;
      return {
        field: (Object.hasOwn(fieldNames, cause.field) && fieldNames[cause.field]) || cause.field,
        why: cause.why,
      };
    }
  }

  const methods: Omit<CallRequest, keyof RequestFacts> = {
    inexpressibleBy(target) {
      const kind = `${target.type} ${target.dialect}`;
      if (!verdicts.has(kind)) verdicts.set(kind, check(target));
      return verdicts.get(kind);
    },
    bind: (target, identity) =>
      target.dialect === facts.dialect ? bindNative(caller, target) : bindTranslated(decode(), target, identity),
    recast(earlier, identity) {
      try {
        const events = eventsOf(earlier, facts.dialect as GenerationDialect);
        const { writeAnswer, writeStream } = decode();
        if (events.some(({ type }) => type === 'opaque')) return undefined;
        if (!facts.stream) return writeAnswer(identity, events, earlier);
        const writer = writeStream(identity);
        return writer.write(events) + writer.end(earlier);
      } catch (cause) {
        if (cause instanceof CannotExpress || cause instanceof Failure) return undefined;
        throw cause;
      }
    },
  };
  return Object.assign(facts, methods);
}

/** Seals that the gateway wrapped for the caller are unwrapped, so that they are not wrapped twice. */
function eventsOf({ text, streamed }: EarlierAnswer, dialect: GenerationDialect): AnswerEvent[] {
  if (dialect === 'chat' && text.includes('"thinking_blocks"')) return [{ type: 'opaque' }];
  const { readAnswer, readStream } = PROVIDER_CODECS[dialect];
  const reader = readStream();
  const events = streamed
    ? [...sseParser().push(Buffer.from(text))].flatMap((frame) => reader.read(frame))
    : readAnswer(text).events;
  return events.map((event) =>
    event.type === 'seal' ? { ...event, seal: unpackSeal(event.seal.data, event.seal) } : event,
  );
}

const streamOf = (target: Target, writer: () => StreamWriter) => async () => {
  const { framing = sseParser, readStream } = codecOf(target);
  return { parser: await framing(), reader: readStream(), writer: writer() };
};

function bindNative(caller: CallerCodec, target: Target): Binding {
  return {
    bodies: [caller.passThrough(target)],
    headers: caller.nativeHeaders?.(target) ?? {},
    readWhole: ([answer = Buffer.alloc(0)]) => ({
      write() {
        if (target.stream) throw new Failure('providerError', 'not_a_stream');
        return answer;
      },
      ...codecOf(target).readAnswer(utf8.decode(answer)),
    }),
    openStream: streamOf(target, caller.forwardStream),
  };
}

function bindTranslated(
  { prompt, writeAnswer, writeStream }: Decoded,
  target: Target,
  identity: AnswerIdentity,
): Binding {
  const codec = codecOf(target);
  const tidy = answerTidier(prompt, identity);
  return {
    bodies: [Buffer.from(stringify(codec.encode(adaptPrompt(prompt, target), target)))],
    headers: {},
    readWhole([answer]) {
      const { events, finish } = codec.readAnswer(utf8.decode(answer));
      return {
        events,
        finish,
        write(ending) {
          if (!target.stream) return writeAnswer(identity, tidy.events(events), tidy.ending(ending));
          const writer = writeStream(identity);
          return writer.write(tidy.events(events)) + writer.end(tidy.ending(ending));
        },
      };
    },
    openStream: streamOf(target, () => {
      const writer = writeStream(identity);
      return { write: (events) => writer.write(tidy.events(events)), end: (ending) => writer.end(tidy.ending(ending)) };
    }),
  };
}
