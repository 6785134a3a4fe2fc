// Where a result goes, and in which format.
import { resolve } from 'node:path';
import { checkConfidence, checkInteger } from '../checks.js';
import { nameOf, pathOf } from '../scan/input/remote/urls.js';
import type { Stores } from '../scan/stores.js';
import { type Args, UsageError } from './args.js';
import { destinationOf, type InputCheck, notAnInput } from './destination.js';
import { type Form, writerOf } from './output/formats.js';
import { htmlWriter } from './output/html.js';
import type { Result } from './output/result.js';
import { standardOutput } from './output/streams.js';

export const STRICT_FLAG = { strict: 'make a warning an error' };

export const RESULT_FLAGS = {
  json: 'print JSON, with bounds and any warnings',
  ndjson: 'print a line of JSON for each row',
  csv: 'print CSV',
  'output FILE': 'write a .csv, .tsv, .json, .ndjson or .parquet file instead, atomically; or .html, with a picture',
  'confidence C': 'of the bounds (default: 0.95)',
  ...STRICT_FLAG,
};

export const BOUNDS_FLAG = { bounds: 'add lower and upper to a table' };

const EXTENSIONS = new Map<string, Form>([
  ['csv', 'csv'],
  ['tsv', 'tsv'],
  ['json', 'json'],
  ['ndjson', 'ndjson'],
  ['jsonl', 'ndjson'],
  ['parquet', 'parquet'],
  ['html', 'html'],
  ['htm', 'html'],
]);
// No flag makes text of a file with such a name.
const BINARY = /^(xlsx?|gz|zst|zip|nuniq)$/;

export interface Output {
  form: Form;
  confidence: number;
  hasBounds: boolean;
  /** Throws if the result would replace one of these. */
  checkInputs: InputCheck;
  write(result: Result): Promise<void>;
}

export function checkTop(args: Args): number | undefined {
  if (args.all('by').length === 0) args.refuse(['top'], 'needs --by');
  return args.text('top') === undefined ? undefined : checkInteger('--top', args.number('top'), 1);
}

function formOf(args: Args, path: string | undefined): Form {
  const [named, other] = (['json', 'ndjson', 'csv'] as const).filter((name) => args.flag(name));
  if (other !== undefined) throw new UsageError(`--${named} and --${other} cannot both be given`);
  if (path === undefined) return named ?? 'text';
  const extension = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? '';
  const form = EXTENSIONS.get(extension) ?? (BINARY.test(extension) ? undefined : named);
  if (form === undefined) {
    const cure = extension === 'nuniq' ? '; --save writes a sketch' : '';
    throw new UsageError(`--output ${path}: its name must end in .csv, .tsv, .json, .ndjson, .parquet or .html${cure}`);
  }
  if (form !== (named ?? form)) throw new UsageError(`--${named} contradicts --output ${path}`);
  return form;
}

/** Fails before the work rather than after it. `boundless` are the forms in which this command prints no bounds. */
export async function prepareOutput(args: Args, stores: Stores, boundless: readonly Form[] = []): Promise<Output> {
  const path = args.text('output') === '-' ? undefined : args.text('output');
  const form = formOf(args, path && nameOf(pathOf(path)));
  const confidence = checkConfidence(args.number('confidence') ?? 0.95);
  const hasBounds = args.flag('bounds') || !boundless.includes(form);
  if (!hasBounds)
    args.refuse(
      ['confidence'],
      `is for bounds, which only --json, --ndjson and HTML have here${args.takes('bounds') ? ', unless you add --bounds' : ''}`,
    );
  const inputs = args.files.length > 0 && !args.files.includes('-') ? args.files.map(nameOf) : undefined;
  const writer = form === 'html' ? htmlWriter(confidence, { inputs, sets: args.all('set') }) : await writerOf(form);
  if (path === undefined)
    return { form, confidence, hasBounds, checkInputs() {}, write: async (result) => writer(result, standardOutput()) };
  if (args.all('save').some((saved) => resolve(pathOf(saved)) === resolve(pathOf(path))))
    throw new UsageError('--save and --output name the same file');
  const destination = await destinationOf('output', path, stores);
  return {
    ...{ form, confidence, hasBounds, checkInputs: notAnInput(destination, args.files) },
    write: (result) => destination.write((sink) => writer(result, sink)),
  };
}
