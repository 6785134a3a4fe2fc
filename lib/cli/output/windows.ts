// Prints the windows of nuniq watch, one after another, as one table.
import { sketchOf, topOf } from '../../map/stack.js';
import { separated, shownKey } from '../../printing.js';
import type { Counting } from '../../stream/counting.js';
import type { Closed } from '../../stream/types.js';
import { showAligned } from './bars.js';
import { type Listing, resultOf } from './estimates.js';
import { type Form, writerOf } from './formats.js';
import type { Cell, Printable, Table } from './result.js';
import type { Sink } from './streams.js';
import { writeAligned, writePiped } from './tables.js';

const LIVE_KEYS = 10;

export type WindowListing = Omit<Listing, 'columns'> & { name: string | undefined };

const shownTime = (time: number): string => new Date(time).toISOString().replace('.000Z', 'Z');

function withTimes({ heading, pages, printed }: Table, times: string[]): Table {
  function* timed<Page>(all: Iterable<Cell[][] | Page>): Iterable<Cell[][] | Page> {
    for (const page of all) yield Array.isArray(page) ? page.map((row) => [...times, ...row]) : page;
  }
  return {
    heading: ['start', 'end', ...heading],
    pages: () => timed<never>(pages()),
    ...(printed && { printed: (lineOf) => timed(printed((row) => lineOf([...times, ...row]))) }),
  };
}

export class WindowPrinter {
  private hasHeading = false;

  private constructor(
    private readonly listing: WindowListing,
    private readonly writer: (result: Printable, sink: Sink) => void,
  ) {}

  static async for(form: Exclude<Form, 'html'>, listing: WindowListing): Promise<WindowPrinter> {
    return new WindowPrinter(listing, await writerOf(form));
  }

  print({ start, end, groups }: Closed, output: Sink): void {
    const { listing } = this;
    const count = listing.keyNames.length > 0 ? groups : groups.toSketch();
    const plain = resultOf({ ...listing, columns: [{ name: listing.name, count }] });
    const times = [start, end].map(shownTime);
    const table = { ...withTimes(plain.table, times), isContinued: this.hasHeading };
    const show = (sink: Sink): void => (sink.isTerminal ? this.showAligned(table, sink) : writePiped(table, sink));
    const records = withTimes(plain.records ?? plain.table, times);
    this.writer({ table, records, fields: {}, show }, output);
    this.hasHeading = true;
  }

  /** The open window so far. */
  linesOf({ windows, grid }: Counting): string[] {
    const maps = windows.current();
    if (maps.length === 0) return [];
    const { keyNames, top = LIVE_KEYS } = this.listing;
    const title = `Since ${shownTime(grid.startOf(windows.head + 1 - windows.length))}, so far:`;
    if (keyNames.length === 0) return [`${title} ${separated(sketchOf(maps, '')?.estimate() ?? 0)}`];
    const rows = topOf(maps, Math.min(top, LIVE_KEYS)).map(({ key, estimate }) => [
      ...(keyNames.length > 1 ? (JSON.parse(key) as string[]) : [key]).map(shownKey),
      separated(estimate),
    ]);
    let text = '';
    writeAligned(() => [rows], keyNames.length, { write: (lines) => (text += lines), isTerminal: true });
    return [
      '',
      title,
      ...text
        .split('\n')
        .slice(0, -1)
        .map((line) => `  ${line}`),
    ];
  }

  // With keys, each window is a table of its own, since their widths differ.
  private showAligned(table: Table, sink: Sink): void {
    const hasKeys = this.listing.keyNames.length > 0;
    if (hasKeys && this.hasHeading) sink.write('\n');
    showAligned({ ...table, isContinued: this.hasHeading && !hasKeys }, hasKeys, sink);
  }
}
