import type { Target } from '../dialect.ts';
import { budgetOf, effortOf } from '../effort.ts';
import {
  CannotExpress,
  type MediaPart,
  type Message,
  type Part,
  type Prompt,
  type Reasoning,
  type ToolCallPart,
  type ToolResultPart,
} from '../prompt.ts';
import { settleSampling } from '../sampling.ts';
import { argumentObject, inputSchema, isBlank, isMedium, joinedText, mediaIn, turnsOf } from '../turns.ts';

const LIMITS = {
  takes: ['temperature', 'top_p', 'top_k', 'stop', 'seed', 'presence_penalty', 'frequency_penalty'],
  maxStops: 5,
} as const;
const MODES = { auto: 'AUTO', none: 'NONE', required: 'ANY' };
const LEVELS = {
  none: 'MINIMAL',
  minimal: 'MINIMAL',
  low: 'LOW',
  medium: 'MEDIUM',
  high: 'HIGH',
  xhigh: 'HIGH',
  max: 'HIGH',
};
/** The most that every model which takes a budget allows. */
const MAX_BUDGET = 24_576;
const DYNAMIC_BUDGET = -1;
/** Google's stand-in for a call that another model made, or whose signature the client dropped. */
const NO_SIGNATURE = 'skip_thought_signature_validator';

export function encodePrompt(prompt: Prompt, target: Target): object {
  const { tools, toolChoice, format, reasoning } = prompt;
  const sampling = settleSampling(prompt.sampling, target, LIMITS);
  const system = prompt.system.filter((part) => !isBlank(part));
  const turns = turnsOf(prompt.messages, {
    keeps: (part) => part.type !== 'reasoning' || part.seal.issuer === 'gemini',
  });
  return {
    systemInstruction: system.length > 0 ? { parts: system.map(({ text }) => ({ text })) } : undefined,
    contents: turns.map((turn, index) =>
      turn.role === 'assistant' ? encodeModelTurn(turn, target) : encodeUserTurn(turn, turns[index - 1], target),
    ),
    ...(tools.length > 0 && {
      // Unlike `parameters`, this field takes JSON Schema whole.
      tools: [
        {
          functionDeclarations: tools.map((tool) => ({
            name: tool.name,
            description: tool.description,
            parametersJsonSchema: inputSchema(tool),
          })),
        },
      ],
      toolConfig: toolChoice && {
        functionCallingConfig:
          typeof toolChoice === 'object'
            ? { mode: 'ANY', allowedFunctionNames: [toolChoice.name] }
            : { mode: MODES[toolChoice] },
      },
    }),
    generationConfig: {
      maxOutputTokens: target.outputCap,
      temperature: sampling.temperature,
      topP: sampling.top_p,
      topK: sampling.top_k,
      stopSequences: sampling.stop,
      seed: sampling.seed,
      presencePenalty: sampling.presence_penalty || undefined,
      frequencyPenalty: sampling.frequency_penalty || undefined,
      responseMimeType: format && 'application/json',
      responseJsonSchema: format?.schema,
      thinkingConfig: reasoning && encodeThinking(reasoning, target),
    },
  };
}

function encodeThinking(reasoning: Reasoning, { facts }: Target): object {
  const includeThoughts = budgetOf(reasoning) !== 0;
  const effort = includeThoughts ? effortOf(reasoning) : 'none';
  if (facts?.reasoning === 'effort') return { includeThoughts, thinkingLevel: effort && LEVELS[effort] };
  return { includeThoughts, thinkingBudget: Math.min(budgetOf(reasoning) ?? DYNAMIC_BUDGET, MAX_BUDGET) };
}

/** Vertex refuses an id on a call. Both match a result to its call by name and order. */
const idFor = (id: string, { type }: Target) => (type === 'vertex' ? undefined : id);

/** A seal goes back on the part that it came on: the call that it names, or else the first text. */
function encodeModelTurn({ parts }: Message, target: Target): object {
  const seals = new Map(
    parts.flatMap((part) => (part.type === 'reasoning' ? [[part.seal.id, part.seal.data] as const] : [])),
  );
  let calls = 0;
  const firstText = parts.find((part) => part.type === 'text');
  const signatureOf = (place: string | undefined) => seals.get(place);
  const encoded = parts.flatMap((part): object | [] => {
    if (part.type === 'text')
      return { text: part.text, thoughtSignature: part === firstText ? signatureOf(undefined) : undefined };
    if (part.type !== 'toolCall') return encodeContent(part);
    const place = calls++;
    const functionCall = { id: idFor(part.id, target), name: part.name, args: argumentObject(part) };
    return { functionCall, thoughtSignature: signatureOf(String(place)) ?? (place === 0 ? NO_SIGNATURE : undefined) };
  });
  return {
    role: 'model',
    parts: encoded.length > 0 ? encoded : [{ text: '', thoughtSignature: signatureOf(undefined) }],
  };
}

function encodeUserTurn({ parts }: Message, before: Message | undefined, target: Target): object {
  const calls = before?.parts.filter((part) => part.type === 'toolCall') ?? [];
  const places = new Map(calls.map(({ id }, place) => [id, place]));
  /** Each call is answered once. */
  const takePlace = (id: string) => {
    const place = places.get(id) ?? -1;
    places.delete(id);
    return place;
  };
  const results = parts
    .filter((part) => part.type === 'toolResult')
    .map((result) => ({ result, place: takePlace(result.callId) }))
    .sort((a, b) => a.place - b.place);
  return {
    role: 'user',
    parts: [
      ...results.map(({ result, place }) => encodeResult(result, calls[place], target)),
      ...[...results.flatMap(({ result }) => mediaIn(result.content)), ...parts].flatMap(encodeContent),
    ],
  };
}

function encodeResult(
  { content, isError, field }: ToolResultPart,
  call: ToolCallPart | undefined,
  target: Target,
): object {
  if (!call) throw new CannotExpress(field, 'must be the one answer to a tool call in the message before it');
  return {
    functionResponse: {
      id: idFor(call.id, target),
      name: call.name,
      response: { [isError ? 'error' : 'output']: joinedText(content) },
    },
  };
}

function encodeContent(part: Part): object | [] {
  if (part.type === 'text') return { text: part.text };
  if (!isMedium(part)) return [];
  const { source } = part;
  return 'url' in source
    ? { fileData: { fileUri: source.url, mimeType: typeOfLink(part, source.url) } }
    : { inlineData: { mimeType: source.mediaType, data: source.base64 } };
}

function typeOfLink({ type, field }: MediaPart, url: string): string {
  if (type === 'document') return 'application/pdf';
  const extension = /\.(png|jpe?g|webp|gif|heic|heif)$/i.exec(url.split(/[?#]/, 1)[0] ?? '')?.[1]?.toLowerCase();
  if (!extension)
    throw new CannotExpress(field, 'must be bytes, or a link that ends in its file type, for this provider');
  return `image/${extension === 'jpg' ? 'jpeg' : extension}`;
}
