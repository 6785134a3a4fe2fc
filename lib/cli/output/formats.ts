// A writer for each format.
import { parquetWriter } from './parquet.js';
import { type Cell, type LineOf, type Printable, Slot } from './result.js';
import type { Sink } from './streams.js';
import { writeCsv, writeTsv } from './tables.js';
import { json } from './text.js';
import { warningsSoFar } from './warnings.js';

function writeJson({ fields, list }: Printable, sink: Sink): void {
  const warnings = warningsSoFar();
  const all = { ...fields, ...(warnings.length > 0 && { warnings }) };
  if (list === undefined) {
    sink.write(`${json(all)}\n`);
    return;
  }
  sink.write(json({ ...all, [list.name]: [] }).slice(0, -']}'.length));
  let separator = '';
  for (const page of list.pages) {
    sink.write(separator + json(page).slice(1, -1));
    separator = ',';
  }
  sink.write(']}\n');
}

// Written by hand, since an object would put a name first if it were a number.
function writeLines({ table, records = table }: Printable, sink: Sink): void {
  const names = records.heading.map((name) => `${json(name)}:`);
  // Most cells of a column that is not a key or a sketch repeat the one above.
  const above: Cell[] = [];
  const fields: string[] = [];
  const piecesOf = (cell: Cell): (string | Slot)[] =>
    cell instanceof Slot ? (cell.isText ? ['"', cell, '"'] : [cell]) : [json(cell)];
  const lineOf: LineOf = (row) => [
    '{',
    ...row.flatMap((cell, i) => (cell === undefined ? [] : [',', names[i], ...piecesOf(cell)])).slice(1),
    '}\n',
  ];
  for (const page of records.printed?.(lineOf) ?? records.pages()) {
    if (page instanceof Uint8Array) {
      sink.write(page);
      continue;
    }
    let text = '';
    for (const row of page) {
      let line = '';
      for (let i = 0; i < row.length; i++) {
        if (row[i] === undefined) continue;
        if (row[i] !== above[i]) fields[i] = names[i] + json(row[i]);
        above[i] = row[i];
        line += line === '' ? fields[i] : `,${fields[i]}`;
      }
      text += `{${line}}\n`;
    }
    sink.write(text);
  }
}

const WRITERS = {
  text: (result: Printable, sink: Sink): void => result.show(sink),
  csv: ({ table }: Printable, sink: Sink): void => writeCsv(table, sink),
  tsv: ({ table }: Printable, sink: Sink): void => writeTsv(table, sink),
  json: writeJson,
  ndjson: writeLines,
};

export type Form = keyof typeof WRITERS | 'parquet' | 'html';

export const writerOf = async (form: Exclude<Form, 'html'>): Promise<(result: Printable, sink: Sink) => void> =>
  form === 'parquet' ? parquetWriter() : WRITERS[form];
