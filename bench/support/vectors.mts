import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';

/** The rows of a file of expected values from another implementation. */
export function readVectors(name: string): Record<string, string>[] {
  return parse(readFileSync(new URL(`../../test/fixtures/vectors/${name}.csv`, import.meta.url)), { columns: true });
}
