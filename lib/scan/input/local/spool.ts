// A temporary copy, of what must be read from its end and can be fetched only from its start.
import { promises } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isOurs } from '../../../errors.js';
import { Damage, fileError, type Ranges } from '../source.js';
import { FileSource } from './file-source.js';

export interface Spool extends Ranges {
  close(): Promise<void>;
}

export async function spool(name: string, chunks: AsyncIterable<Uint8Array>): Promise<Spool> {
  const path = join(tmpdir(), `nuniq-${crypto.randomUUID()}`);
  let file: promises.FileHandle | undefined;
  try {
    const own = await promises.open(path, 'wx+', 0o600);
    file = own;
    // With no name, it is gone however the process ends.
    await promises.unlink(path);
    await promises.writeFile(own, chunks);
    const { size } = await own.stat();
    const source = new FileSource(name, own.fd);
    return { size, read: (start, end) => source.read(start, end), close: () => own.close() };
  } catch (error) {
    await file?.close();
    if (error instanceof Damage) throw fileError(name, error.message);
    const isOfDisk = !isOurs(error) && (error as { syscall?: string } | undefined)?.syscall !== undefined;
    throw isOfDisk ? fileError(`${name}: its copy in ${tmpdir()}`, error) : error;
  }
}
