import { RawJson } from '../../json/raw.ts';
import { asLabel, asObject, asObjects, asText, type JsonObject } from '../../json/values.ts';
import { type Outline, type Payload, type Piece, pieceAt } from '../outline.ts';

const proseIn = (holder: JsonObject, block: string): Piece[] =>
  [
    ...pieceAt(holder, 'thinking', { kind: 'reasoning', block }),
    ...pieceAt(holder, 'text', { kind: 'text', block }),
  ].filter(({ text }) => text !== '');

function toolUse(use: Payload, block: string, text: string): Piece {
  const set = (edited: string) => Object.assign(use, { input: new RawJson(edited || '{}') });
  const setKey = (id: string) => Object.assign(use, { id });
  return { kind: 'arguments', block, text, set, call: { name: asText(use.name), id: asText(use.id), setKey } };
}

export const messagesOutline: Outline = {
  piecesOf({ content, content_block, delta, index }, raw) {
    if (content) {
      return asObjects(content).flatMap((part, place) => {
        if (part.type !== 'tool_use') return proseIn(part, String(place));
        const piece = toolUse(part, String(place), part.input ? raw.at('content', place, 'input').text : '{}');
        // Should another piece be edited, these arguments still go out as they were written.
        piece.set(piece.text);
        return piece;
      });
    }
    const [part, block] = [asObject(content_block ?? delta), asLabel(index)];
    if (part.type !== 'tool_use')
      return [...proseIn(part, block), ...pieceAt(part, 'partial_json', { kind: 'arguments', block })];
    const holder = content_block ? 'content_block' : 'delta';
    return [toolUse(part, block, Object.keys(asObject(part.input)).length > 0 ? raw.at(holder, 'input').text : '')];
  },

  toolsOf: ({ tools }) =>
    new Map(asObjects(tools).map(({ name, input_schema }) => [asText(name), asObject(input_schema)])),

  splicer() {
    let blocks = 0;
    return {
      note({ type }) {
        if (type === 'content_block_start') blocks++;
      },
      resume() {
        const offset = blocks;
        return (event) => {
          if (typeof event.index === 'number') event.index += offset;
          return event.type !== 'message_start';
        };
      },
    };
  },
};
