import type { Commit } from '@epistream/store';

/**
 * KEYS: the head, the tables to drop, then the tables to write. ARGV: the expected head, the new head, a channel and
 * a notice for it, the number of drops, then for each table written the numbers of fields to set and to remove,
 * followed by those fields.
 */
export const COMMIT_SCRIPT = `
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[2])
local drops = tonumber(ARGV[5])
for key = 2, drops + 1 do redis.call('UNLINK', KEYS[key]) end

local at = 6
local function apply(command, key, arguments)
  local last = at + arguments - 1
  -- unpack takes only a few thousand values at once.
  for first = at, last, 1000 do redis.call(command, key, unpack(ARGV, first, math.min(first + 999, last))) end
  at = last + 1
end
for key = drops + 2, #KEYS do
  local sets, removals = tonumber(ARGV[at]), tonumber(ARGV[at + 1])
  at = at + 2
  apply('HSET', KEYS[key], 2 * sets)
  apply('HDEL', KEYS[key], removals)
end
-- A user may have no right to channels. Watchers then find the commit when they poll.
redis.pcall('PUBLISH', ARGV[3], ARGV[4])
return 1
`;

/** The same, for a server that has reached its `maxmemory`. */
export const COMMIT_PAST_LIMIT_SCRIPT = `#!lua flags=allow-oom${COMMIT_SCRIPT}`;

export type ScriptArgument = string | number | Buffer;

/** The script's arguments that follow the channel and the notice. */
export function changeArguments({ drops, writes }: Commit): ScriptArgument[] {
  const tables = [...writes.values()].flatMap((rows) => {
    const sets: ScriptArgument[] = [];
    const removals: string[] = [];
    for (const [field, bytes] of rows) {
      if (bytes) sets.push(field, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength));
      else removals.push(field);
    }
    return [sets.length / 2, removals.length, ...sets, ...removals];
  });
  return [drops.length, ...tables];
}
