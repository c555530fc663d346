import { connect, keyPrefix, type RedisSettings } from './redis-client.ts';

const TURN_MS = 5000;
const MAX_READ_BYTES = 4 * 1024 * 1024;

/** KEYS are the stream, the count of its bytes, and who is draining it. */
const SCRIPT = `
local stream, size, turn, mode = KEYS[1], KEYS[2], KEYS[3], ARGV[1]
if redis.call('XLEN', stream) == 0 and redis.call('EXISTS', size) == 1 then redis.call('DEL', size) end
local bytes = tonumber(redis.call('GET', size)) or 0

if mode == 'add' then
  if bytes + #ARGV[2] > tonumber(ARGV[3]) then return false end
  local id = redis.call('XADD', stream, '*', 'batch', ARGV[2])
  redis.call('INCRBY', size, #ARGV[2])
  return id
elseif mode == 'head' then
  local first = redis.call('XRANGE', stream, '-', '+', 'COUNT', 1)[1]
  return { bytes, first and first[1] or '' }
elseif mode == 'read' then
  if bytes == 0 or (redis.call('GET', turn) or ARGV[2]) ~= ARGV[2] then return {} end
  pcall(redis.call, 'SET', turn, ARGV[2], 'PX', ${TURN_MS})
  local found, total, from = {}, 0, '-'
  while total < ${MAX_READ_BYTES} do
    local entry = redis.call('XRANGE', stream, from, '+', 'COUNT', 1)[1]
    if not entry then break end
    table.insert(found, { entry[1], entry[2][2] })
    total, from = total + #entry[2][2], '(' .. entry[1]
  end
  return found
end

for index = 2, #ARGV, 2 do
  if redis.call('XDEL', stream, ARGV[index]) == 1 then redis.call('DECRBY', size, ARGV[index + 1]) end
end
`;

export type StreamEntry = [id: string, text: string];

export type RecordStream = Awaited<ReturnType<typeof openRecordStream>>;

export function isBefore(id: string, other: string): boolean {
  const [[time = 0, count = 0], [otherTime = 0, otherCount = 0]] = [
    id.split('-').map(Number),
    other.split('-').map(Number),
  ];
  return time < otherTime || (time === otherTime && count < otherCount);
}

/** Where batches of records wait for the ledger, up to a number of bytes. */
export async function openRecordStream(settings: RedisSettings, maxBytes: number) {
  const client = connect(settings, { batches: SCRIPT });
  const keys = ['stream', 'bytes', 'turn'].map((name) => `${keyPrefix(settings)}{ledger}:${name}`);
  const run = (...args: (string | number)[]) => client.batches(keys.length, ...keys, ...args);
  await client.firstContact;
  return {
    /** Gives the entry's id, or nothing when the stream is full. */
    add: async (text: string) => ((await run('add', text, maxBytes)) as string | null) ?? undefined,
    /** How full it is, and its oldest entry's id. */
    async head() {
      const [bytes, id] = (await run('head')) as [number, string];
      return { fill: bytes / maxBytes, id: id || undefined };
    },
    /** The oldest entries, unless it is another reader's turn. */
    read: (reader: string) => run('read', reader) as Promise<StreamEntry[]>,
    remove: (entries: readonly StreamEntry[]) =>
      run('remove', ...entries.flatMap(([id, text]) => [id, Buffer.byteLength(text)])),
    close: () => client.disconnect(),
  };
}
