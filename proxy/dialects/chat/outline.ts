import { asLabel, asObject, asObjects, asText, type JsonObject } from '../../json/values.ts';
import { callPiece, type Outline, type Payload, type Piece, pieceAt } from '../outline.ts';

function choicePieces(choice: JsonObject, position: number): Piece[] {
  const message = asObject(choice.delta ?? choice.message);
  const lane = asLabel(choice.index ?? position);
  const prose = (kind: 'text' | 'reasoning', holder: unknown, member: string, block = member) =>
    pieceAt(holder, member, { kind, lane, block: `${lane} ${block}` }, choice).filter(({ text }) => text !== '');

  const toolCall = (call: Payload, place: number | string) => {
    const use = asObject(call.function ?? call.custom);
    const setKey = (key: string) => Object.assign(call, call.id && { id: key });
    return callPiece(use, call.custom ? 'input' : 'arguments', {
      lane,
      block: `${lane} call ${asLabel((choice.delta && call.index) ?? place)}`,
      call: { name: asText(use.name), id: asText(call.id), setKey },
    });
  };
  const thoughts = [...asObjects(message.thinking_blocks), ...asObjects(message.reasoning_details)];
  return [
    ...prose('reasoning', message, 'reasoning_content'),
    ...prose('reasoning', message, 'reasoning'),
    ...thoughts.flatMap((thought) =>
      pieceAt(thought, thought.thinking ? 'thinking' : 'text', { kind: 'reasoning', block: 'thoughts', whole: true }),
    ),
    ...prose('text', message, 'content'),
    ...asObjects(message.content).flatMap((part) => prose('text', part, 'text', 'content')),
    ...prose('text', message, 'refusal'),
    ...asObjects(message.tool_calls).map(toolCall),
    ...(message.function_call ? [toolCall({ function: message.function_call }, 'legacy')] : []),
  ];
}

export const chatOutline: Outline = {
  piecesOf: ({ choices }) => asObjects(choices).flatMap(choicePieces),

  toolsOf: ({ tools, functions }) =>
    new Map(
      [...asObjects(tools), ...asObjects(functions)].map((tool) => {
        const { name, parameters } = asObject(tool.function ?? tool.custom ?? tool);
        return [asText(name), tool.custom ? undefined : asObject(parameters)];
      }),
    ),

  splicer() {
    let id: unknown;
    return {
      note(chunk) {
        id ||= chunk.id;
      },
      resume: () => (chunk) => {
        chunk.id = id;
        // Some clients would join a second role to the first.
        for (const { delta } of asObjects(chunk.choices)) Reflect.deleteProperty(asObject(delta), 'role');
        return true;
      },
    };
  },
};
