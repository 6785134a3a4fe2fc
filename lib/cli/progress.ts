import { separated } from '../printing.js';
import type { ScanProgress } from '../scan/query/types.js';
import { isTerminal } from './output/streams.js';

const WIDTH = 16;
// Quick runs show no bar at all.
const INTERVAL_MS = 200;

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A line on standard error that is redrawn in place, if that is a terminal. */
export class ProgressBar {
  private readonly startedAt = Date.now();
  private drawnAt = this.startedAt;
  private isShown = false;

  readonly update = ({ bytes, totalBytes, rows }: ScanProgress): void => {
    if (Date.now() - this.drawnAt < INTERVAL_MS || !isTerminal(2)) return;
    this.drawnAt = Date.now();
    if (!this.isShown) process.once('SIGINT', this.interrupt);
    this.isShown = true;
    const rate = (1000 * bytes) / (this.drawnAt - this.startedAt);
    const parts = [`${separated(bytes / 1e6)} MB`, `${separated(rows)} rows`, `${separated(rate / 1e6)} MB/s`];
    if (totalBytes && bytes > 0) {
      const share = Math.min(1, bytes / totalBytes);
      parts.unshift(
        `[${'#'.repeat(Math.round(share * WIDTH)).padEnd(WIDTH, '.')}] ${Math.floor(100 * share)} %`,
        `${duration((totalBytes * (1 - share)) / rate)} left`,
      );
    }
    process.stderr.write(`\r${parts.join('  ').slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  };

  clear(): void {
    if (!this.isShown) return;
    process.off('SIGINT', this.interrupt);
    process.stderr.write('\r\x1b[K');
  }

  // Raised again, so that the shell sees the process die of it.
  private readonly interrupt = (): void => {
    this.clear();
    process.kill(process.pid, 'SIGINT');
  };
}
