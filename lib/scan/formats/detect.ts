// Tells an input's format, and hands it to what finds that format's layout.

import { badInput } from '../../errors.js';
import type { Text } from '../input/decoding/decode.js';
import { isPosition } from '../names/names.js';
import { describesCsv, namesWanted, type Reading, wantsTable } from '../names/reading.js';
import { findCsvLayout } from './csv-layout.js';
import { findJsonLayout } from './json-layout.js';
import { bareLayout, extensionOf, type Format, type Layout } from './layout.js';
import { awsLogIn, findLogLayout, isCommonLog, isHeadedLog, isZeekLog } from './log-layout.js';

function startOf(head: Buffer, { comment }: Reading): string {
  let start = head.toString('latin1', 0, 8192).trimStart();
  while (comment !== undefined && start.startsWith(comment)) start = start.replace(/^.*\s*/, '');
  return start;
}

function formatOf(file: string, head: Buffer, start: string, reading: Reading): Format | 'array' {
  if (reading.logForm !== undefined) return 'log';
  if (reading.format === 'lines' || reading.format === 'log') return reading.format;
  const kind = reading.format ?? extensionOf(file);
  if (kind === 'parquet')
    throw badInput(`${file}: does not start as a Parquet file does; if it is something else, see --format`);
  const isJson = /^(ndjson|jsonl|ldjson|json)$/.test(kind);
  if (/^\[\s*\{\s*"/.test(start) || (isJson && start.startsWith('['))) return 'array';
  const wanted = namesWanted(reading);
  const isTable = /^(csv|tsv|tab|psv)$/.test(kind);
  // A position, or an option of CSV, is about the text as it stands.
  const mayBeLog = reading.format === undefined && reading.header === undefined && !describesCsv(reading);
  const isNamed = !wanted.every(isPosition);
  if (mayBeLog && (isNamed ? isHeadedLog(head) : isTable && wanted.length === 0 && isZeekLog(head))) return 'log';
  if (isTable) return 'csv';
  if (!isJson && !wantsTable(reading)) return 'lines';
  if (isJson || /^\{\s*["}]/.test(start)) return 'ndjson';
  if (wanted.length > 0 && !describesCsv(reading) && isCommonLog(start)) return 'log';
  return mayBeLog && isNamed && awsLogIn(start) !== undefined ? 'log' : 'csv';
}

/** Leaves the text's head at the first row of data. */
export async function layoutOf(file: string, text: Text, reading: Reading): Promise<Layout> {
  const start = startOf(text.head.bytes, reading);
  const format = formatOf(file, text.head.bytes, start, reading);
  const layout = bareLayout(format === 'array' ? 'ndjson' : format, text, reading);
  if (format === 'csv') return findCsvLayout(file, text, layout, reading);
  if (format === 'log') findLogLayout(text, start, layout, reading);
  else if (format !== 'lines') await findJsonLayout(text, layout, format === 'array', reading);
  return layout;
}
