// Standard output and standard error.
import { fstatSync, writeSync } from 'node:fs';
import { codeOf, messageOf, READ_AS } from '../../errors.js';
import { printable } from '../../printing.js';

/** Where a result goes. */
export interface Sink {
  write(text: string | Uint8Array): void;
  isTerminal: boolean;
}

const terminals: boolean[] = [];

/** Node's own streams take milliseconds to make, so they are made only for what may be a terminal. */
export function isTerminal(descriptor: 1 | 2): boolean {
  terminals[descriptor] ??=
    fstatSync(descriptor).isCharacterDevice() && (descriptor === 1 ? process.stdout : process.stderr).isTTY === true;
  return terminals[descriptor];
}

// Blocking, so that a slow reader does not make millions of rows wait in memory.
function writeAll(bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(1, bytes, written);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Returns false, and sets the exit status, if the output has failed or been closed. */
export function tryPrint(text: string | Uint8Array): boolean {
  try {
    // A Windows console takes UTF-16.
    if (process.platform === 'win32' && isTerminal(1)) process.stdout.write(text);
    else writeAll(typeof text === 'string' ? Buffer.from(text) : text);
    return true;
  } catch (error) {
    // A reader such as `head` has seen enough.
    if (codeOf(error) !== 'EPIPE') say(`standard output: ${messageOf(error)}`);
    process.exitCode = codeOf(error) === 'EPIPE' ? 0 : 1;
    return false;
  }
}

export function print(text: string | Uint8Array): void {
  if (!tryPrint(text)) process.exit();
}

export const terminalWidth = (): number => process.stdout.columns || Number(process.env.COLUMNS) || 80;

export const standardOutput = (): Sink => ({ write: print, isTerminal: isTerminal(1) });

export function say(message: string): void {
  const lines = message.split(READ_AS).map(printable);
  process.stderr.write(`nuniq: ${lines.join(READ_AS)}\n`);
}
