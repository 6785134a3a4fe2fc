// Where a result goes, and in which format.
import { resolve } from 'node:path';
import { checkConfidence } from '../checks.js';
import { type Args, UsageError } from './args.js';
import { checkWritable, writeAtomically } from './output/atomic-file.js';
import { type Form, WRITERS } from './output/formats.js';
import type { Result } from './output/result.js';
import { standardOutput } from './output/streams.js';
import { type InputCheck, notAnInput } from './save-flag.js';

export const STRICT_FLAG = { strict: 'make a warning an error' };

export const RESULT_FLAGS = {
  json: 'print JSON, with bounds and any warnings',
  ndjson: 'print a line of JSON for each row',
  csv: 'print CSV',
  'output FILE': 'write a .csv, .tsv, .json or .ndjson file instead, atomically',
  'confidence C': 'of the bounds (default: 0.95)',
  ...STRICT_FLAG,
};

const EXTENSIONS = new Map<string, Form>([
  ['csv', 'csv'],
  ['tsv', 'tsv'],
  ['json', 'json'],
  ['ndjson', 'ndjson'],
  ['jsonl', 'ndjson'],
]);
// No flag makes text of a file with such a name.
const BINARY = /^(parquet|html?|xlsx?|gz|zst|zip|nuniq)$/;

export interface Output {
  form: Form;
  confidence: number;
  /** Throws if the result would replace one of these. */
  checkInputs: InputCheck;
  write(result: Result): void;
}

function formOf(args: Args, path: string | undefined): Form {
  const [named, other] = (['json', 'ndjson', 'csv'] as const).filter((name) => args.flag(name));
  if (other !== undefined) throw new UsageError(`--${named} and --${other} cannot both be given`);
  if (path === undefined) return named ?? 'text';
  const extension = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? '';
  const form = EXTENSIONS.get(extension) ?? (BINARY.test(extension) ? undefined : named);
  if (form === undefined) {
    const cure = extension === 'nuniq' ? '; --save writes a sketch' : '';
    throw new UsageError(`--output ${path}: its name must end in .csv, .tsv, .json or .ndjson${cure}`);
  }
  if (form !== (named ?? form)) throw new UsageError(`--${named} contradicts --output ${path}`);
  return form;
}

/** Fails before the work rather than after it. `boundless` are the forms in which this command prints no bounds. */
export function prepareOutput(args: Args, boundless: readonly Form[] = []): Output {
  const path = args.text('output') === '-' ? undefined : args.text('output');
  const form = formOf(args, path);
  const confidence = checkConfidence(args.number('confidence') ?? 0.95);
  if (boundless.includes(form)) args.refuse(['confidence'], 'is for bounds, which only --json and --ndjson print here');
  if (path === undefined)
    return { form, confidence, checkInputs() {}, write: (result) => WRITERS[form](result, standardOutput()) };
  if (args.all('save').some((saved) => resolve(saved) === resolve(path)))
    throw new UsageError('--save and --output name the same file');
  return {
    ...{ form, confidence, checkInputs: notAnInput(path, checkWritable(path), args.files) },
    write: (result) => writeAtomically(path, (sink) => WRITERS[form](result, sink)),
  };
}
