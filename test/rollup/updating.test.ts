import { appendFileSync, existsSync, readdirSync, rmSync, utimesSync } from 'node:fs';
import { Readable } from 'node:stream';
import { rollUp, scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { Random, range, refusal, scratch } from '../support';
import { objectsOf, serve } from '../support/object-server';
import { DAILY, dayOf, eventsOf, expectToHold, HEADER, partsIn } from '../support/roll-ups';
import { zipOf } from '../support/zip';

const file = scratch();
let serial = 0;

function setUp() {
  const name = `case-${serial++}`;
  const [events, into] = [file(`${name}/events/`), file(`${name}/daily`)];
  const put = (path, lines) => file(`${name}/events/${path}`, HEADER + lines);
  return { events, into, put, random: new Random(serial), run: (options) => rollUp(events, { into, ...options }) };
}

test.for(range(6))(
  'after files are added, appended to and expired, it is one scan of all events: seed %d',
  async (seed) => {
    const { into, put, run } = setUp();
    const random = new Random(seed);
    const options = [
      DAILY,
      { columns: ['user', 'user+event'], by: 'ts:week', sketch: 'hll', precision: 9, seed: 2n ** 63n },
      {
        columns: 'user',
        by: ['ts:hour', 'event'],
        timeZone: 'Asia/Kolkata',
        where: { country: { not: 'fr' } },
        ignoreCase: true,
      },
    ][seed % 3];
    const files = [put('first.csv', '')];
    const withRows = new Set();
    let all = '';
    for (const step of range(25)) {
      const changed = new Set(step === 0 ? files : []);
      for (const action of range(random.below(4)).map(() => random.below(4))) {
        const lines =
          eventsOf(random, 2 ** random.below(14), step - random.below(5), 1 + random.below(3)) +
          (step === 9 ? ',late,US,view\n' : '');
        // A file expires only once it has been read.
        if (action === 0 && files.length > 1 && !changed.has(files[0])) rmSync(files.shift());
        if (action === 0) continue;
        const path =
          action === 1
            ? files[random.below(files.length)]
            : put(`${step % 3}/${step}-${files.length}-${all.length}.csv`, '');
        if (action !== 1) files.push(path);
        appendFileSync(path, lines);
        changed.add(path);
        if (lines.includes(',US,')) withRows.add(path);
        all += lines;
      }
      const isRecordLost = step % 11 === 10 && partsIn(into).length > 0;
      if (isRecordLost) for (const name of readdirSync(into)) if (name.startsWith('_')) rmSync(`${into}/${name}`);
      const { filesRead, filesSkipped, warnings } = await run({ ...(step % 5 === 0 && options), onRewrite: 'keep' });
      // Without the index, a file is read again only if no part names it.
      const unnamed = files.filter((path) => isRecordLost && !changed.has(path) && !withRows.has(path)).length;
      expect(filesRead).toBeGreaterThanOrEqual(changed.size);
      expect(filesRead).toBeLessThanOrEqual(changed.size + unnamed);
      expect(filesRead + filesSkipped).toBe(files.length);
      expect(warnings.filter((text) => !/no row passed/.test(text))).toEqual([]);
      if (all !== '') await expectToHold(into, all, options);
    }
    expect(new Set(partsIn(into).map((name) => name.replace(/_\d{10}/, ''))).size).toBe(partsIn(into).length);
  },
);

test('a run touches only the periods that changed, and one with nothing new writes nothing', async () => {
  const { into, put, random, run } = setUp();
  const paths = range(5).map((day) => put(`${day}.csv`, eventsOf(random, 100, day)));
  await run(DAILY);
  const before = objectsOf(into, '');
  expect(await run()).toEqual({
    filesRead: 0,
    filesSkipped: 5,
    rows: 0,
    badRows: 0,
    droppedRows: 0,
    periodsWritten: [],
    recounts: [],
    keepsLiveCounts: false,
    warnings: [],
  });
  expect(objectsOf(into, '')).toEqual(before);
  utimesSync(paths[0], 1, 1);
  appendFileSync(paths[3], eventsOf(random, 7, 3));
  expect(await run()).toMatchObject({ filesRead: 2, rows: 207, periodsWritten: [dayOf(3)], warnings: [] });
  // The file that was only touched has a new version, which its period must name.
  expect(partsIn(into).filter((name) => !(name in before)).length).toBe(2);
});

test('a file whose rows have no value is not read again', async () => {
  const { events, put, run } = setUp();
  put('a.csv', '2026-01-01,,US,view\n2026-01-02,ann,US,view\n');
  file(`${events.slice(file().length)}b.ndjson`, '{"ts":"2026-01-03","country":"US","event":"view"}\n');
  expect((await run(DAILY)).filesRead).toBe(2);
  expect((await run()).filesRead).toBe(0);
});

test('a period whose part was removed is counted again', async () => {
  const { into, put, random, run } = setUp();
  const lines = range(3).map((day) => eventsOf(random, 50, day));
  for (const [day, own] of lines.entries()) put(`${day}.csv`, own);
  await run(DAILY);
  rmSync(`${into}/${partsIn(into)[1]}`);
  expect(await run()).toMatchObject({ filesRead: 1, periodsWritten: [dayOf(1)] });
  await expectToHold(into, lines.join(''));
});

test('it takes streams, Buffers, zip files and URLs, and keeps no secret', async (context) => {
  const { into, random } = setUp();
  const lines = range(5).map(() => eventsOf(random, 50, 0, 2));
  const server = await serve(context, { 'a.csv': HEADER + lines[4] });
  const zip = file('two.zip', zipOf({ 'a.csv': HEADER + lines[2], 'b.csv': HEADER + lines[3] }));
  await rollUp(Readable.from([HEADER + lines[0]]), { into, ...DAILY });
  const inputs = [Buffer.from(HEADER + lines[1]), zip, `${server.url}/a.csv?sig=SECRET`];
  await rollUp(inputs, { into, headers: { 'x-key': 'SECRET' } });
  expect(await rollUp(inputs, { into })).toMatchObject({ filesRead: 1, filesSkipped: 3 });
  await expectToHold(into, lines.join(''));
  expect(Object.values(objectsOf(into, '')).filter((bytes) => bytes.includes('SECRET'))).toEqual([]);
});

test('a later run reads as the first did', async () => {
  const { events, into, random, run } = setUp();
  const lines = range(2).map(() => eventsOf(random, 50).replaceAll('"a,""b"" é"', 'x'));
  const put = (name, own) =>
    file(`${events.slice(file().length)}${name}`, `title\n${(HEADER + own).replaceAll(',', '^')}`);
  put('a.txt', lines[0]);
  put('notes.md', 'junk');
  await run({ ...DAILY, delimiter: '^', header: 2, include: '*.txt' });
  expect((await rollUp(put('b.txt', lines[1]), { into })).warnings).toEqual([]);
  expect(await run()).toMatchObject({ filesRead: 0, filesSkipped: 2 });
  await expectToHold(into, lines.join(''));
});

test('it never reads its own output', async () => {
  const { events, put, random } = setUp();
  const lines = eventsOf(random, 50);
  put('a.csv', lines);
  const into = `${events}daily`;
  await rollUp(events, { into, ...DAILY });
  expect(await rollUp(events, { into })).toMatchObject({ filesRead: 0, filesSkipped: 1, warnings: [] });
  expect(await scan(events, { columns: 'user' })).toMatchObject({
    rows: 50,
    warnings: [expect.stringMatching(/daily: skipped, because it is a roll-up/)],
  });
  await expect(rollUp(into, { into })).rejects.toThrow(refusal('INVALID_OPTION', /both the events and the roll-up/));
  await expect(rollUp(into, { into: `${into}-2`, ...DAILY })).rejects.toThrow(refusal('INPUT', /is a roll-up/));
});

describe('it refuses, and writes nothing', () => {
  const { events, into, put, random, run } = setUp();
  put('a.csv', eventsOf(random, 50));
  const question = { ...DAILY, where: { event: ['view', 'purchase'] } };

  test.for([
    [{ ...DAILY }, 'INCOMPATIBLE', /made with --where event=purchase --where event=view, and this has no --where/],
    [{ ...question, by: ['ts:week', 'country', 'event'] }, 'INCOMPATIBLE', /--by ts:day.*--by ts:week/],
    [{ columns: 'country' }, 'INCOMPATIBLE', /--column user, and this has --column country/],
    [{ precision: 12 }, 'INCOMPATIBLE', /--precision 14/],
    [{ timeZone: 'Europe/Paris' }, 'INCOMPATIBLE', /--time-zone UTC/],
    [{ trim: true }, 'INCOMPATIBLE', /no --trim/],
    [{ replace: '2026-1-5' }, 'INVALID_OPTION', /as in 2026-01-05/],
    [{ replace: '2026-01-07..2026-01-05' }, 'INVALID_OPTION', /in order/],
    [{ onRewrite: 'merge' }, 'INVALID_OPTION', /onRewrite must be one of 'stop', 'recount', 'keep'/],
    [{ force: true }, 'INVALID_OPTION', /force is for replace/],
    [{ rolling: 7 }, 'INVALID_OPTION', /unknown option "rolling"/],
  ])('an update with %o', async ([options, code, message]) => {
    await run({ ...question, where: { event: ['purchase', 'view'] } });
    const before = objectsOf(into, '');
    await expect(run(options)).rejects.toThrow(refusal(code, message));
    expect(objectsOf(into, '')).toEqual(before);
  });

  test.for([
    [{}, /not a roll-up yet/],
    [{ columns: 'user', by: 'country' }, /first key is a time/],
    [{ columns: 'user', by: ['ts:day', 'tags[]'] }, /--unnest/],
    [{ columns: 'user', by: ['ts:day', 'ts:hour'] }, /"ts" twice/],
    [{ columns: 'usr', by: 'ts:day' }, /no column "usr"/],
  ])('a new roll-up of %o', async ([options, message]) => {
    await expect(rollUp(events, { into: file('never'), ...options })).rejects.toThrow(message);
    expect(existsSync(file('never'))).toBe(false);
  });

  test.for(['notes.txt', 'old/a.csv', '_SUCCESS', 'part-0.parquet'])('into a folder that holds %s', async (name) => {
    const folder = `taken-${serial++}`;
    file(`${folder}/${name}`, 'x');
    await expect(rollUp(events, { into: file(folder), ...DAILY })).rejects.toThrow(
      refusal('INPUT', /is no part of a roll-up/),
    );
    expect(readdirSync(file(folder)).length).toBe(1);
  });
});
