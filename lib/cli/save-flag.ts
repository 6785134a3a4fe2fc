// --save and --force. A file is replaced only if it is of a kind that the command writes.
import { fstatSync, type Stats, statSync } from 'node:fs';
import { badInput } from '../errors.js';
import { identityOf } from '../scan/input/source.js';
import type { Args } from './args.js';
import { checkWritable, writeAtomically } from './output/atomic-file.js';
import { warn } from './output/warnings.js';

export interface Replaceable {
  /** As it ends the sentence "it is not …". */
  kind: string;
  includes(path: string): boolean;
}

/** For the files that folders and patterns turn out to hold. */
export type InputCheck = (files: readonly { identity: string | undefined }[]) => void;

export interface Saver {
  checkInputs: InputCheck;
  save(bytes: Uint8Array): void;
}

/** Undefined too if it cannot be looked at, which reading it will report. */
export function identityAt(path: string): string | undefined {
  try {
    return identityOf(path === '-' ? fstatSync(0) : statSync(path));
  } catch {
    return undefined;
  }
}

/** Checks the named inputs at once. None stands for standard input. */
export function notAnInput(path: string, existing: Stats | undefined, named: readonly string[]): InputCheck {
  const target = identityOf(existing);
  if (target === undefined) return () => {};
  const check: InputCheck = (files) => {
    if (files.some(({ identity }) => identity === target))
      throw badInput(`${path}: is also an input, and writing would overwrite it`);
  };
  check((named.length > 0 ? named : ['-']).map((file) => ({ identity: identityAt(file) })));
  return check;
}

/** Fails before the work rather than after it. A command that reads sketches may save over one of its inputs. */
export function prepareSave(args: Args, replaceable: Replaceable, readsData = false): Saver {
  const path = args.required('save');
  const existing = checkWritable(path);
  const checkInputs = notAnInput(path, readsData ? existing : undefined, args.files);
  if (existing?.isFile() && existing.size > 0 && !args.flag('force') && !replaceable.includes(path)) {
    throw badInput(
      `${path}: is not ${replaceable.kind}, and --save would overwrite it; name another file, or add --force`,
    );
  }
  const extension = /\.(parquet|csv|tsv|json|ndjson|jsonl|html|xlsx)$/i.exec(path)?.[0];
  if (extension !== undefined)
    warn(
      `${path}: --save writes the bytes of a sketch, and not a ${extension} file; for a table of counts, see --output`,
    );
  return { checkInputs, save: (bytes) => writeAtomically(path, (sink) => sink.write(bytes)) };
}
