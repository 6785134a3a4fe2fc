import { appendFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../support/random.mts';
import { times } from '../support/statistics.mts';

/** Flat, as parsers give them: V8 would otherwise charge the first reader for joining the pieces. */
export const flat = (texts: string[]): string[] => JSON.parse(JSON.stringify(texts));

export function uuids(count: number, random = new Random(1)): string[] {
  const hex = Buffer.from(random.hashes(2 * count).buffer);
  const part = (i: number, from: number, to: number): string => hex.toString('hex', 16 * i + from, 16 * i + to);
  return flat(
    times(count, (i) => `${part(i, 0, 4)}-${part(i, 4, 6)}-${part(i, 6, 8)}-${part(i, 8, 10)}-${part(i, 10, 16)}`),
  );
}

/** Random, but with no byte 255, so that a search for it reads all of them. */
export function integers(count: number): BigUint64Array {
  const values = new Random(2).hashes(count);
  const words = new Uint32Array(values.buffer);
  for (let i = 0; i < words.length; i++) words[i] &= 0x7f7f7f7f;
  return values;
}

const GROUPS = 200;
export type Format = 'txt' | 'csv' | 'ndjson';

/** A file of distinct UUIDs, alone or as the `user` of four fields. It is written once a run. */
export function dataFile(folder: string, format: Format, rows: number): string {
  const path = join(folder, `${rows}.${format}`);
  if (existsSync(path)) return path;
  const random = new Random(3);
  if (format === 'csv') appendFileSync(path, 'time,user,page,bytes\n');
  for (let first = 0; first < rows; first += 100_000) {
    const lines = uuids(100_000, random).map((user, i) => {
      if (format === 'txt') return user;
      const row = {
        time: 1_700_000_000 + first + i,
        user,
        page: `/page/${random.below(GROUPS)}`,
        bytes: random.below(1e5),
      };
      return format === 'csv' ? Object.values(row).join() : JSON.stringify(row);
    });
    appendFileSync(path, `${lines.join('\n')}\n`);
  }
  return path;
}
