// --save and --force. A file is replaced only if it is of a kind that the command writes.
import { badInput } from '../errors.js';
import type { StoredFile } from '../scan/input/store.js';
import type { Stores } from '../scan/stores.js';
import type { Args } from './args.js';
import { destinationOf, type InputCheck, notAnInput } from './destination.js';
import { warn } from './output/warnings.js';

export interface Replaceable {
  /** As it ends the sentence "it is not …". */
  kind: string;
  includes(file: StoredFile): Promise<boolean>;
}

export interface Saver {
  checkInputs: InputCheck;
  save(bytes: Uint8Array): Promise<void>;
}

/** Fails before the work rather than after it. A command that reads sketches may save over one of its inputs. */
export async function prepareSave(
  args: Args,
  stores: Stores,
  replaceable: Replaceable,
  readsData = false,
): Promise<Saver> {
  const destination = await destinationOf('save', args.required('save'), stores);
  const { path, existing } = destination;
  const checkInputs = readsData ? notAnInput(destination, args.files) : () => {};
  if (existing !== undefined && existing.size !== 0 && !args.flag('force') && !(await replaceable.includes(existing))) {
    throw badInput(
      `${path}: is not ${replaceable.kind}, and --save would overwrite it; name another file, or add --force`,
    );
  }
  const extension = /\.(parquet|csv|tsv|json|ndjson|jsonl|html|xlsx)$/i.exec(path)?.[0];
  if (extension !== undefined)
    warn(
      `${path}: --save writes the bytes of a sketch, and not a ${extension} file; for a table of counts, see --output`,
    );
  return { checkInputs, save: (bytes) => destination.write((sink) => sink.write(bytes)) };
}
