// The scanners against csv-parse and JSON.parse, with the ends of blocks at every byte.
import { Readable } from 'node:stream';
import { parse } from 'csv-parse/sync';
import { SketchMap, scan, UltraLogLog } from 'nuniq';
import { expect, test } from 'vitest';
import { expectSame, isolated, Random, range, scratch, supportedKernels, times, withKernel } from '../support';
import { outcomeOf, scanInBlocks } from '../support/scanning';

const file = scratch();
const PIECES = [
  'a',
  'b',
  'c',
  '1',
  ' ',
  ',',
  ';',
  '"',
  '\n',
  '\r\n',
  '\t',
  '\\',
  'é',
  '語',
  '🙂',
  '/',
  '{',
  'a longer run of text',
];
const textOf = (random) => times(random.below(4), () => random.pick(PIECES)).join('');
const sketchOf = (values) => new UltraLogLog().addAll(values.filter((value) => value !== '' && value !== undefined));

function csvOf(random, rows, delimiter) {
  const cell = (text) =>
    /["\r\n]/.test(text) || text.includes(delimiter) || random.below(4) === 0
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  const lines = times(rows, () => times(3, () => cell(textOf(random))).join(delimiter));
  const end = random.pick(['\n', '\r\n', '\r']);
  return [['x', 'y', 'z'].join(delimiter), ...lines].join(end) + random.pick(['', end]);
}

// `shapes` decides the keys and the nesting, and `random` the values.
function jsonOf(shapes, random, depth = 0) {
  const blank = () => shapes.pick(['', '', ' ', '\t']);
  const unit = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const string = (text, source = random) =>
    source.below(4) === 0 ? `"${text.replace(/./gs, unit)}"` : JSON.stringify(text);
  const leaf = () =>
    random.pick([
      () => string(textOf(random)),
      () => string(textOf(random)),
      () => String(random.pick([0, -7, 1.5, 1e21, true, false, null])),
      () => JSON.stringify([{ x: textOf(random) }]),
      () => `[${times(random.below(3), () => ` ${string(textOf(random))}`).join(',')}]`,
    ])();
  const value = () => (depth < 2 && shapes.below(4) === 0 ? jsonOf(shapes, random, depth + 1) : leaf());
  const member = () =>
    `${blank()}${string(shapes.pick(['x', 'y', 'é']), shapes)}${blank()}:${blank()}${value()}${blank()}`;
  return `{${times(shapes.below(5), member).join(',')}}`;
}

function isJson(line) {
  try {
    return JSON.parse(line) !== undefined;
  } catch {
    return false;
  }
}

function leavesOf(value, path, into) {
  if (value === null) return into;
  if (typeof value === 'object' && !Array.isArray(value)) {
    for (const [key, inner] of Object.entries(value))
      leavesOf(inner, path === undefined ? key : `${path}.${key}`, into);
  } else into[path] = [...(into[path] ?? []), typeof value === 'string' ? value : JSON.stringify(value)];
  return into;
}

/** Compares small blocks on several threads with one block. */
async function expectSameAtEveryCut(text, options, random) {
  const expected = await outcomeOf(scan(Readable.from([text]), options));
  for (const blockBytes of [1, 2 + random.below(6), 8 + random.below(120)]) {
    const scanned = scanInBlocks(text, { ...options, threads: 1 + random.below(4) }, blockBytes);
    expect(await outcomeOf(scanned), JSON.stringify({ text, blockBytes })).toEqual(expected);
  }
}

test('CSV is read as csv-parse reads it', async () => {
  const random = new Random(1);
  for (let i = 0; i < 300; i++) {
    const delimiter = random.pick([',', ';', '\t', '|']);
    const text = csvOf(random, 1 + random.below(12), delimiter);
    const rows = parse(text, { delimiter, columns: true }).filter((row) => row.x + row.y + row.z !== '');
    const { columns, rows: count } = await scan(Readable.from([text]), { format: 'csv', quote: '"' });
    expect([columns.map(({ name }) => name), count], text).toEqual([['x', 'y', 'z'], rows.length]);
    for (const { name, sketch } of columns) expectSame(sketch, sketchOf(rows.map((row) => row[name])));

    const groups = new SketchMap();
    for (const { x, z } of rows) groups.addSketch(x, sketchOf([z]));
    expectSame((await scan(Readable.from([text]), { columns: 'z', by: 'x', quote: '"' })).columns[0].groups, groups);
    await expectSameAtEveryCut(text, { format: 'csv' }, random);
  }
});

test('malformed CSV gives one result wherever it is cut', async () => {
  const random = new Random(2);
  for (let i = 0; i < 1000; i++) {
    const text = `x,y\n${times(30, () => random.pick(['a', 'b', ',', '"', '"', '\n', '\r', ' '])).join('')}`;
    await expectSameAtEveryCut(text, { delimiter: ',', header: 1, skipBadRows: i % 3 > 0, trim: i % 2 === 0 }, random);
  }
});

test('NDJSON is read as JSON.parse reads it, and the same lines are bad', async () => {
  const random = new Random(3);
  for (let i = 0; i < 400; i++) {
    const damaged = (line) => {
      const characters = [...line];
      characters.splice(1 + random.below(characters.length), 1, random.pick(['', '"', ',', '}', '\\', ':', '\t', '-']));
      return characters.join('');
    };
    // Most lines share a shape, as in real files.
    const line = () => jsonOf(random.below(4) === 0 ? random : new Random(i), random);
    const lines = ['{}', ...times(15, () => (random.below(5) === 0 ? damaged(line()) : line()))];
    const leaves = {};
    // A number counts by its spelling, so lines where damage respelt one are left out.
    const kept = lines.filter((line) => !/:\s*(-0|-?1e[^+]|-?1e\+[^2]|1e\+2\b|1\.5e)/.test(line));
    const rows = kept.filter(isJson).map((one) => JSON.parse(one));
    for (const row of rows) leavesOf(row, undefined, leaves);
    const text = kept.join(random.pick(['\n', '\r\n']));
    const options = { format: 'ndjson', skipBadRows: true };
    const result = await scan(Readable.from([text]), options);
    expect([result.badRows, result.rows], text).toEqual([kept.length - rows.length, rows.length]);
    const found = Object.fromEntries(result.columns.map(({ name, sketch }) => [name, sketch]));
    for (const path of new Set([...Object.keys(leaves), ...Object.keys(found)])) {
      expect(sketchOf(leaves[path] ?? []).equals(found[path] ?? new UltraLogLog()), `${path} in ${text}`).toBe(true);
    }
    await expectSameAtEveryCut(text, { ...options, skipBadRows: i % 3 > 0 }, random);

    const textAt = (value) => (typeof value === 'string' ? value : value == null ? '' : JSON.stringify(value));
    const groups = new SketchMap();
    for (const { x, y } of rows) groups.addSketch(textAt(y), sketchOf([textAt(x)]));
    // A named object counts as its text, which JSON.parse changes where a key repeats.
    const isLeaf = (value) => value?.constructor !== Object;
    if (rows.every(({ x, y }) => isLeaf(x) && isLeaf(y)) && rows.some((row) => 'x' in row && 'y' in row)) {
      expectSame((await scan(Readable.from([text]), { ...options, columns: 'x', by: 'y' })).columns[0].groups, groups);
    }
  }
});

test('a decoder may get its bytes cut anywhere, even inside a character', async () => {
  const rows = '"é\r\n🙂",1\r\n語,2\r\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const expected = ['é\r\n🙂', '語'];
  // The rows are moved across the ends of a decoder's slice, the head and a block.
  for (const edge of [16384, 32768, 262144]) {
    for (const [encode, unit] of [
      [Buffer.from, 1],
      [utf16, 2],
    ]) {
      for (let before = 0; before < encode(rows).length; before += unit) {
        const head = encode('\ufeffx,y\r\n');
        const blank = encode('\n'.repeat((edge - before - head.length) / unit));
        const { columns } = await scan(Readable.from([head, blank, encode(rows)]), { columns: 'x' });
        expectSame(columns[0].sketch, sketchOf(expected));
      }
    }
  }
  for (const cut of range(rows.length)) {
    const { columns } = await scan(Readable.from([`x,y\n${rows.slice(0, cut)}`, rows.slice(cut)]), { columns: 'x' });
    expectSame(columns[0].sketch, sketchOf(expected));
  }
});

test('a large file with quoted newlines gives the same bytes on any number of threads', async () => {
  const text = csvOf(new Random(4), 400_000, ',');
  const expected = sketchOf(parse(text, { columns: true }).map(({ y }) => y));
  const path = file('large.csv', text);
  expect(text.length).toBeGreaterThan(6 << 20);
  const grouped = [];
  for (const threads of [1, 2, 7]) {
    expectSame((await scan(path, { columns: 'y', threads })).columns[0].sketch, expected);
    grouped.push((await scan(path, { columns: 'y', by: 'x', threads })).columns[0].groups);
    expectSame(grouped.at(-1), grouped[0]);
  }
});

test('every kernel takes the lines of JSON that JSON.parse takes, whatever tokens meet', () => {
  const random = new Random(5);
  const tokens = [...'{}[]:,', ' ', ' '.repeat(70), '\t', '"k"', '"v"', '"\\""', '"\\\\"', `"${'s'.repeat(140)}"`];
  const odd = [
    '1',
    '20',
    '01',
    '0',
    '-',
    '1.5e3',
    '1.',
    'true',
    'nul',
    '"',
    '\\',
    '"\\x"',
    '"\\u00e9"',
    '"\\u006b"',
    'é',
  ];
  const partsOf = (depth) => {
    const kind = depth === 0 ? 0 : random.below(4) + (depth > 3 ? 2 : 0);
    if (kind > 1) return [random.pick(['1', '20', '0', '1.5e3', 'true', ...tokens.slice(9)])];
    const member = () => [...(kind === 0 ? [random.pick(tokens.slice(9)), ':'] : []), ...partsOf(depth + 1), ','];
    return ['{['[kind], ...times(random.below(4), member).flat().slice(0, -1), '}]'[kind]];
  };
  const lines = times(40_000, () => {
    const parts = partsOf(0);
    for (let edits = random.below(3); edits > 0; edits--)
      parts.splice(
        1 + random.below(parts.length),
        random.below(2),
        ...times(random.below(3), () => random.pick([...tokens, ...odd])),
      );
    return parts.join('');
  }).map((line, i) => `{"n":${i}${line[1] === '}' ? '' : ','}${line.slice(1)}`);
  // Another object may follow the first.
  const hasRow = (line) => [...line.matchAll(/\{|$/g)].some(({ index }) => index > 0 && isJson(line.slice(0, index)));
  const good = range(lines.length).filter((i) => hasRow(lines[i]));
  expect([good.length > 10_000, good.length < 30_000]).toEqual([true, true]);
  const path = file('tokens.ndjson', lines.join('\n'));
  const work = `nuniq.scan(${JSON.stringify(path)}, { columns: 'n', by: 'n', format: 'ndjson', skipBadRows: true })
    .then(({ columns }) => console.log(JSON.stringify([...columns[0].groups.keys()].filter(Boolean).map(Number).sort((a, b) => a - b))))`;
  for (const name of supportedKernels()) expect(isolated(work, withKernel(name)), name).toEqual(good);
});
