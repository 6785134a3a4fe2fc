import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { isOurs } from '../../errors.js';
import { fileError } from '../../scan/input/source.js';
import type { Sink } from './streams.js';

/** Fails before the work, if writing would after it. Gives what is there now. */
export function checkWritable(path: string): Stats | undefined {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory() || path.endsWith('/')) throw Object.assign(new Error(), { code: 'EISDIR' });
    if (existing?.isFile() ?? true) accessSync(dirname(existing ? realpathSync(path) : path), constants.W_OK);
    return existing;
  } catch (error) {
    throw fileError(path, error);
  }
}

/** Readers see the old file or the new one, whole, even if the machine stops halfway. */
export function writeAtomically(path: string, write: (sink: Sink) => void): void {
  let temporary: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // A pipe or a device must not be replaced.
    const isReplaced = existing?.isFile() ?? true;
    const target = existing?.isFile() ? realpathSync(path) : path;
    const beside = join(dirname(target), `.nuniq-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
    const descriptor = isReplaced ? openSync(beside, 'wx') : openSync(path, 'w');
    if (isReplaced) temporary = beside;
    try {
      if (existing?.isFile()) fchmodSync(descriptor, existing.mode & 0o777);
      write({ write: (text) => writeFileSync(descriptor, text), isTerminal: false });
      if (isReplaced) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    if (isReplaced) renameSync(beside, target);
  } catch (error) {
    if (temporary !== undefined) rmSync(temporary, { force: true });
    throw isOurs(error) ? error : fileError(path, error);
  }
}
