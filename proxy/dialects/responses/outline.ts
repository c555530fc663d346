import { asCount, asLabel, asObject, asObjects, asText, type JsonObject } from '../../json/values.ts';
import { callPiece, type DeclaredTools, type Outline, type Payload, type Piece, pieceAt } from '../outline.ts';

const qualified = (name: unknown, namespace: unknown) => (namespace ? `${asText(namespace)}.` : '') + asText(name);

/** A tool that is built into the API, such as `shell`, is named by its type. */
const builtIn = (type: unknown) => asText(type).replace(/_call$|_use_preview$/, '');

function partPieces(part: unknown, block: string): Piece[] {
  const kind = /^(summary|reasoning)/.test(asText(asObject(part).type)) ? 'reasoning' : 'text';
  return ['text', 'refusal'].flatMap((member) => pieceAt(part, member, { kind, block, whole: true }));
}

function itemPieces(item: Payload, place: unknown, whole = true): Piece[] {
  const block = asLabel(place);
  if (item.type === 'mcp_approval_request')
    return [
      callPiece(item, 'arguments', {
        block,
        whole,
        call: { name: qualified(item.name, item.server_label), id: asText(item.id), setKey() {} },
      }),
    ];
  if (!item.call_id || !asText(item.type).endsWith('_call') || item.execution === 'server')
    return [...asObjects(item.summary), ...asObjects(item.content)].flatMap((part) => partPieces(part, block));
  const call = {
    name: item.name ? qualified(item.name, item.namespace) : builtIn(item.type),
    id: asText(item.call_id),
    setKey: (key: string, keepId: boolean) => Object.assign(item, keepId ? { idempotency_key: key } : { call_id: key }),
  };
  const member = ['input', 'action', 'operation'].find((name) => name in item) ?? 'arguments';
  return [callPiece(item, member, { block, whole: whole || typeof item[member] === 'object', call })];
}

function eventPieces(event: Payload): Piece[] {
  const [, subject = '', stage] = asText(event.type).split('.');
  const block = asLabel(event.output_index);
  if (subject === 'output_item') return itemPieces(asObject(event.item), block, stage === 'done');
  if (subject.endsWith('_part')) return partPieces(event.part, block);
  const isCall = subject === 'function_call_arguments' || subject === 'custom_tool_call_input';
  if (!isCall && !/_text$|^refusal$/.test(subject)) return [];
  const kind = isCall ? 'arguments' : subject.startsWith('reasoning') ? 'reasoning' : 'text';
  if (stage === 'delta') {
    const part = isCall ? block : `${block} ${asLabel(event.content_index)} ${asLabel(event.summary_index)}`;
    return pieceAt(event, 'delta', { kind, block: part });
  }
  return ['text', 'refusal', 'arguments', 'input'].flatMap((member) =>
    pieceAt(event, member, { kind, block, whole: true }),
  );
}

function declare(tools: DeclaredTools, list: unknown, namespace?: unknown): void {
  for (const tool of asObjects(list)) {
    if (tool.type === 'namespace') declare(tools, tool.tools, tool.name);
    else if (tool.type === 'mcp') tools.set(qualified('*', tool.server_label), {});
    else
      tools.set(
        tool.name ? qualified(tool.name, namespace) : builtIn(tool.type),
        tool.type === 'custom' ? undefined : asObject(tool.parameters),
      );
  }
}

export const responsesOutline: Outline = {
  piecesOf(payload) {
    const { output } = asObject(payload.response ?? payload);
    return output ? asObjects(output).flatMap((item, place) => itemPieces(item, place)) : eventPieces(payload);
  },

  toolsOf(request) {
    const tools: DeclaredTools = new Map();
    // An item of the input may load more.
    for (const holder of [request, ...asObjects(request.input)]) declare(tools, holder.tools);
    return tools;
  },

  splicer() {
    const items: JsonObject[] = [];
    let sequence = 0;
    return {
      note({ type, item, sequence_number }) {
        if (type === 'response.output_item.done') items.push(asObject(item));
        sequence = asCount(sequence_number);
      },
      resume() {
        const earlier = [...items];
        let next = sequence + 1;
        return (event) => {
          if (event.type === 'response.created' || event.type === 'response.in_progress') return false;
          event.sequence_number = next++;
          if (typeof event.output_index === 'number') event.output_index += earlier.length;
          const response: Payload = asObject(event.response);
          if (response.output) response.output = [...earlier, ...asObjects(response.output)];
          return true;
        };
      },
    };
  },
};
