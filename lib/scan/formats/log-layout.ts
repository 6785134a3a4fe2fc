// Tells which kind of log some text is, and what its columns are.
import { native } from '../../addon/native.js';
import type { Text } from '../input/decoding/decode.js';
import { awsForm } from '../logs/aws.js';
import { type LogForm, templateOf } from '../logs/template.js';
import { namesWanted, type Reading } from '../names/reading.js';
import { type Layout, SAMPLE_BYTES } from './layout.js';

const COMMON_LINE = /^\S+ [^"\r\n]{3,400} \[[^\]]{10,40}\] ".*" (\d{3}|-) (\d+|-)( |$)/;
// With commas between the names, it is CSV.
const W3C_HEADING = /^#Fields:[ \t]*([^\s,]+(?:[ \t]+[^\s,]+)*)[ \t]*$/i;

function mostFit(start: string, pattern: RegExp): boolean {
  const lines = start.split(/[\r\n]+/, 9).filter((line) => line !== '');
  return lines.length > 0 && 2 * lines.filter((line) => pattern.test(line)).length >= lines.length;
}

/** The lines at the top that start with #, and the row after them. */
function topOf(bytes: Buffer): { lines: string[]; length: number; row: string } {
  const text = bytes.toString('latin1', 0, bytes[0] === 0x23 ? SAMPLE_BYTES : 0);
  const lines: string[] = [];
  let length = 0;
  for (const [whole, line] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    if (whole === '' || (line !== '' && line[0] !== '#')) return { lines, length, row: line };
    lines.push(line);
    length += whole.length;
  }
  return { lines, length, row: '' };
}

export const isZeekLog = (bytes: Buffer): boolean =>
  /^#separator \S+\s[\s\S]*^#fields\W/m.test(bytes.toString('latin1', 0, bytes[0] === 0x23 ? 8192 : 0));

export const isHeadedLog = (bytes: Buffer): boolean =>
  isZeekLog(bytes) || topOf(bytes).lines.some((line) => W3C_HEADING.test(line));

export const isCommonLog = (start: string): boolean => mostFit(start, COMMON_LINE);

export const awsLogIn = (start: string): LogForm | undefined => awsForm((line) => mostFit(start, line));

function setHeaded({ head, encodingName }: Text, layout: Layout): void {
  const { lane } = layout;
  const { lines, length, row } = topOf(head.bytes);
  const isZeek = isZeekLog(head.bytes);
  const setting = (name: string): string | undefined =>
    lines.findLast((line) => line.startsWith(`#${name}`))?.slice(name.length + 2);
  const separator = setting('separator')?.replace(/\\x([\da-f]{2})/i, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  lane.format = native.formats.headedLog;
  lane.delimiter = isZeek && separator?.length === 1 ? separator : row.includes('\t') ? '\t' : ' ';
  lane.unset = isZeek ? [setting('unset_field') ?? '-', setting('empty_field') ?? '(empty)'] : ['-'];
  if (isZeek) lane.quote = '';
  lane.header = Buffer.from(lines.findLast((line) => /^#fields[^a-z]/i.test(line)) ?? '', 'latin1');
  const heading = Buffer.from(lane.header).toString().slice('#fields:'.length);
  const names = heading
    .replaceAll(lane.delimiter, ' ')
    .split(/[ \t]+/)
    .filter((name) => name !== '');
  const has = (name: string): boolean => names.some((one) => one.toLowerCase() === name);
  layout.names = [...new Set(names), ...(has('date') && has('time') && !has('timestamp') ? ['timestamp'] : [])];
  layout.isHeaded = true;
  layout.linesSkipped = lines.length;
  layout.guesses = [`${isZeek ? "Zeek's log" : 'a W3C extended log'} in ${encodingName}`];
  head.skip(length);
}

function setForm({ encodingName }: Text, layout: Layout, form: LogForm): void {
  layout.names = [...form.columns, ...form.extras].map(({ name }) => name);
  layout.listed = form.columns.length;
  layout.lane.template = templateOf(form);
  layout.guesses = [`${form.title} in ${encodingName}`];
}

/** `start` is the text's, past any comments. */
export function findLogLayout(text: Text, start: string, layout: Layout, reading: Reading): void {
  const { bytes } = text.head;
  const form = reading.logForm ?? awsLogIn(start);
  if (form !== undefined) {
    setForm(text, layout, form);
  } else if (isHeadedLog(bytes) && !isCommonLog(start)) {
    setHeaded(text, layout);
  } else {
    layout.names = Object.keys(native.logFields);
    if (wantsCombined(reading) && bytes.length > 0 && !bytes.includes('" "'))
      layout.warnings.push('it is in the Common format, which has no referer or agent');
  }
  layout.lane.width = layout.names.length;
}

export const wantsCombined = (reading: Reading): boolean =>
  namesWanted(reading).some((name) => /^(referer|agent)$/i.test(name));
