// Tells an input's format, and hands it to what finds that format's layout.

import { native } from '../../addon/native.js';
import { badInput } from '../../errors.js';
import type { Text } from '../input/decode.js';
import { describesCsv, namesWanted, type Reading, wantsTable } from '../names/reading.js';
import { findCsvLayout } from './csv-layout.js';
import { findJsonLayout } from './json-layout.js';
import { bareLayout, extensionOf, type Format, type Layout } from './layout.js';

const LOG_LINE = /^\S+ [^"\r\n]{3,400} \[[^\]]{10,40}\] ".*" (\d{3}|-) (\d+|-)( |$)/;

function looksLikeLog(start: string): boolean {
  const lines = start.split(/[\r\n]+/, 9).filter((line) => line !== '');
  return lines.length > 0 && 2 * lines.filter((line) => LOG_LINE.test(line)).length >= lines.length;
}

function formatOf(file: string, head: Buffer, reading: Reading): Format | 'array' {
  if (reading.format === 'lines' || reading.format === 'log') return reading.format;
  const kind = reading.format ?? extensionOf(file);
  if (kind === 'parquet')
    throw badInput(`${file}: does not start as a Parquet file does; if it is something else, see --format`);
  let start = head.toString('latin1', 0, 8192).trimStart();
  while (reading.comment !== undefined && start.startsWith(reading.comment)) start = start.replace(/^.*\s*/, '');
  const isJson = /^(ndjson|jsonl|ldjson|json)$/.test(kind);
  if (/^\[\s*\{\s*"/.test(start) || (isJson && start.startsWith('['))) return 'array';
  if (/^(csv|tsv|tab|psv)$/.test(kind)) return 'csv';
  if (!isJson && !wantsTable(reading)) return 'lines';
  if (isJson || /^\{\s*["}]/.test(start)) return 'ndjson';
  return namesWanted(reading).length > 0 && !describesCsv(reading) && looksLikeLog(start) ? 'log' : 'csv';
}

/** Leaves the text's head at the first row of data. */
export async function layoutOf(file: string, text: Text, reading: Reading): Promise<Layout> {
  const format = formatOf(file, text.head.bytes, reading);
  const layout = bareLayout(format === 'array' ? 'ndjson' : format, text, reading);
  if (format === 'csv') {
    return findCsvLayout(file, text, layout, reading);
  }
  if (format === 'log') {
    layout.names = Object.keys(native.logFields);
    layout.lane.width = layout.names.length;
    const wantsCombined = namesWanted(reading).some((name) => /^(referer|agent)$/i.test(name));
    if (wantsCombined && text.head.bytes.length > 0 && !text.head.bytes.includes('" "')) {
      layout.warnings.push('it is in the Common format, which has no referer or agent');
    }
  } else if (format !== 'lines') {
    await findJsonLayout(text, layout, format === 'array', reading);
  }
  return layout;
}
