import { asText, parseObject } from '../../proxy/json/values.ts';
import { isAuthentic, type Link, startOf } from '../../proxy/telemetry/chain.ts';
import { isRecord, type Line, linesOf, recordText, type Source } from './source.ts';

export interface Break {
  readonly kind: 'edited' | 'unsigned' | 'removed' | 'reordered' | 'repeated';
  readonly place: string;
  readonly detail: string;
}

export interface Verification {
  readonly records: number;
  readonly writers: number;
  /** Writers with no shutdown record, from the end of whose chains records could have been cut unseen. */
  readonly open: readonly { readonly writer: string; readonly last_seq: number }[];
  /** The first hundred. */
  readonly breaks: readonly Break[];
}

interface Gap {
  readonly from: number;
  readonly to: number;
  readonly place: string;
}

interface Followed {
  seq: number;
  /** Unknown after a record that was edited. */
  mac: string | undefined;
  closed: boolean;
  gaps: Gap[];
}

const MAX_BREAKS = 100;

/** Follows each writer's chain. One that began before `completeFrom` may have lost its start to retention or rotation. */
export async function verify(source: Source, keys: readonly string[], completeFrom: number): Promise<Verification> {
  const writers = new Map<string, Followed>();
  const breaks: Break[] = [];
  let records = 0;
  const report = (kind: Break['kind'], place: string, detail: string) =>
    breaks.length < MAX_BREAKS && breaks.push({ kind, place, detail });

  function check({ text: whole, place, altered }: Line): void {
    const text = recordText(whole);
    const record = parseObject(text);
    if (!isRecord(record)) {
      if ('postgres' in source) report('edited', place(), 'it holds no record');
      return;
    }
    records++;
    const { writer, seq, prev, mac } = record as unknown as Link;
    const authentic = keys.some((key) => isAuthentic(text, key));
    if (!mac) report('unsigned', place(), 'it has no MAC: it was added, or its proxy had no SLUICE_AUDIT_KEY');
    else if (!authentic || altered)
      report(
        'edited',
        place(),
        altered && authentic ? 'its columns differ from its record' : 'its MAC does not match, or the key is another',
      );
    if (typeof writer !== 'string' || !Number.isSafeInteger(seq)) return;

    const mayLack = startOf(writer) < completeFrom;
    const chain = writers.get(writer) ?? { seq: mayLack ? seq - 1 : -1, mac: undefined, closed: false, gaps: [] };
    writers.set(writer, chain);
    if (seq <= chain.seq) {
      const gap = chain.gaps.find(({ from, to }) => from <= seq && seq <= to);
      report(
        gap ? 'reordered' : 'repeated',
        place(),
        `record ${seq} of writer ${writer} comes after its record ${chain.seq}`,
      );
      if (gap)
        chain.gaps = chain.gaps
          .flatMap((one) =>
            one === gap
              ? [
                  { ...gap, to: seq - 1 },
                  { ...gap, from: seq + 1 },
                ]
              : one,
          )
          .filter(({ from, to }) => from <= to);
      return;
    }
    // A long call's record belongs to the month in which the call began, and so is dropped with that month.
    const wasDropped = mayLack && Date.parse(asText(record.ts)) < completeFrom + 86_400_000 && 'postgres' in source;
    if (seq > chain.seq + 1) {
      if (!wasDropped && chain.gaps.length < MAX_BREAKS)
        chain.gaps.push({ from: chain.seq + 1, to: seq - 1, place: place() });
    } else if (authentic && chain.mac !== undefined && prev !== chain.mac)
      report('edited', place(), 'it does not follow from the record before it');
    Object.assign(chain, { seq, mac: authentic ? mac : undefined, closed: record.type === 'shutdown' });
  }

  for await (const lines of linesOf(source)) lines.forEach(check);
  for (const [writer, { gaps }] of writers) {
    for (const { from, to, place } of gaps)
      report(
        'removed',
        place,
        `${from === to ? `record ${from}` : `records ${from} to ${to}`} of writer ${writer} should come before it`,
      );
  }
  const open = [...writers].flatMap(([writer, { closed, seq }]) => (closed ? [] : { writer, last_seq: seq }));
  return { records, writers: writers.size, open, breaks };
}
