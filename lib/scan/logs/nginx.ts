// Reads nginx's log_format.
import { invalidOption } from '../../errors.js';
import type { LogColumn, LogField, LogForm } from './template.js';

const MAX_LENGTH = 16_384;
const MAX_VARIABLES = 256;
const VARIABLE = /\$(?:\{(\w+)\}|(\w+))/g;

const NUMBERS =
  /^(status|(body_)?bytes_(sent|received)|request_(length|time)|msec|connection(_requests|_time)?|pid|(remote|server)_port)$/;
const WORDS =
  /^((realip_)?remote_addr|server_(addr|protocol)|host|scheme|request_(method|id)|time_iso8601|ssl_(protocol|cipher))$/;
const LISTS = /^(upstream_(addr|status|\w+_time|response_length|bytes_\w+)|(http|proxy_add)_x_forwarded_for)$/;

/** The whole directive may be pasted, with its name and its strings. */
function unwrapped(given: string): { text: string; escaping: LogForm['escaping'] } {
  const directive =
    /^\s*(?:log_format\s+[\w-]+\s+)?(?:escape=(default|json|none)\s+)?('[\s\S]*'|(?<=log_format[\s\S]*)"[\s\S]*")\s*(;?)\s*$/.exec(
      given,
    );
  const isQuoted = directive !== null && (directive[3] !== '' || !/^\s*'/.test(given) || /'\s*\n\s*'/.test(given));
  const strings = isQuoted ? [...directive[2].matchAll(/'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)"/gs)] : undefined;
  const text = strings?.map(([, single, double]) => single ?? double).join('') ?? given;
  return {
    text: text.replace(/\\([t"'\\])/g, (_, letter: string) => (letter === 't' ? '\t' : letter)),
    escaping: ((isQuoted && directive[1]) || 'default') as LogForm['escaping'],
  };
}

function fieldOf(name: string, after: string, isInQuotes: boolean): LogField {
  const kinds = [
    [NUMBERS, 'number'],
    [WORDS, 'word'],
    [LISTS, 'words'],
  ] as const;
  const known = isInQuotes && /^"/.test(after) ? undefined : kinds.find(([names]) => names.test(name))?.[1];
  const isRequest = name === 'request' && after.startsWith(' ');
  // A time has within it the marks that may also end it.
  const leastBytes = /^[ :/+-]/.test(after) ? { time_local: 26, time_iso8601: 19 }[name] : undefined;
  const holds = known ?? (isRequest ? 'request' : isInQuotes ? 'inQuotes' : 'anything');
  return { name, after, holds, ...(typeof leastBytes === 'number' && { leastBytes }) };
}

/** Variables with nothing between them are one column, unless a slash shows where the second starts. */
function columnsOf({ name }: LogField, field: number): LogColumn[] {
  const [, site, path] = /^(host|http_host|server_name)\$((?:request_|document_)?uri.*)$/.exec(name) ?? [];
  if (site === undefined) return [{ name, field, portion: 'whole' }];
  return [
    { name: site, field, portion: 'beforeSlash' },
    { name: path, field, portion: 'fromSlash' },
  ];
}

export function nginxForm(given: unknown): LogForm {
  const refuse = (expected: string): Error =>
    invalidOption('logFormat', expected, given, typeof given === 'string' ? RangeError : TypeError);
  const example = `an nginx log_format, such as '$remote_addr [$time_local] "$request"'`;
  if (typeof given !== 'string') throw refuse(example);
  if (given.length > MAX_LENGTH) throw refuse('at most 16,384 characters long');
  const { text, escaping } = unwrapped(given);
  const variables = [...text.matchAll(VARIABLE)];
  if (variables.length === 0) {
    const apache = "; Apache's %h is $remote_addr, %t is [$time_local] and %r is $request";
    throw refuse(example + (/%[>{a-z]/i.test(text) ? apache : '; in a shell, put it in single quotes'));
  }
  if (/[\r\n]/.test(text.trimEnd())) throw refuse('the format of one line');
  if (variables.length > MAX_VARIABLES) throw refuse('a format of at most 256 variables');
  const fields: LogField[] = [];
  let joined = '';
  for (const [i, { 0: whole, 1: braced, 2: bare, index }] of variables.entries()) {
    const next = variables[i + 1]?.index;
    const after =
      next === undefined ? text.slice(index + whole.length).trimEnd() : text.slice(index + whole.length, next);
    joined += `${joined && '$'}${braced ?? bare}`;
    if (after === '' && next !== undefined) continue;
    fields.push(fieldOf(joined, after, text.slice(0, index).split('"').length % 2 === 0));
    joined = '';
  }
  const isFirst = ({ name }: LogColumn, i: number, all: LogColumn[]): boolean =>
    all.findIndex((one) => one.name === name) === i;
  const columns = fields.flatMap(columnsOf).filter(isFirst);
  const field = fields.findIndex(({ name }) => name === 'request');
  const ofRequest =
    field === -1
      ? []
      : ([
          ['method', 'method'],
          ['path', 'target'],
          ['protocol', 'protocol'],
        ] as const);
  const extras = [...columns, ...ofRequest.map(([name, portion]) => ({ name, field, portion }))]
    .filter(isFirst)
    .slice(columns.length);
  const start = text.slice(0, variables[0].index);
  return { title: 'a log of the given format', start, fields, required: fields.length, columns, extras, escaping };
}
