// Lines at the foot of a terminal that are redrawn in place.
import type { Sink } from './streams.js';

export class LiveLines {
  private shown: string[] = [];

  constructor(private readonly output: Sink) {}

  show(lines: string[]): void {
    const fitting = lines.slice(0, Math.max((process.stdout.rows || 24) - 2, 1));
    if (fitting.join('\n') === this.shown.join('\n')) return;
    // With wrapping off, each takes one row, however wide its letters are.
    this.output.write(`${this.erasure()}\x1b[?7l${fitting.map((line) => `${line}\n`).join('')}\x1b[?7h`);
    this.shown = fitting;
  }

  /** Before anything else is written. */
  clear(): void {
    if (this.shown.length > 0) this.output.write(this.erasure());
    this.shown = [];
  }

  private erasure(): string {
    return this.shown.length === 0 ? '' : `\r\x1b[${this.shown.length}A\x1b[J`;
  }
}
