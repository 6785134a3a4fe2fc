// What a run makes of files that have expired, moved or changed since they were counted.
import { hash } from 'node:crypto';
import {
  appendFileSync,
  chmodSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { gzipSync } from 'node:zlib';
import { rollUp, scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { CLI, cli, node, range, refusal, scratch } from '../support';
import { DeltaTable, metadata, protocol, removalOf } from '../support/delta';
import { objectsOf, serve } from '../support/object-server';
import { countsOf, csvOf, partsIn } from '../support/roll-ups';
import { zipOf } from '../support/zip';

const file = scratch();
const QUESTION = { columns: 'user', by: 'ts:day' };
const FIRST = '5T10:00=ann 5T11:00=bob 5T12:00=cy';
const SECOND = '5T13:00=dee 6T10:00=eve';
const days = (fifth, sixth = 1) => ({ '2026-01-05': fifth, '2026-01-06': sixth });
let serial = 0;

/** A folder of events, and its roll-up after a first run. Every run is strict. */
async function setUp(files = { '1.csv': csvOf(FIRST), '2.csv': csvOf(SECOND) }, options = {}) {
  const name = `case-${serial++}`;
  const [events, into] = [file(`${name}/ev`), file(`${name}/daily`)];
  const put = (path, content) => file(`${name}/ev/${path}`, content);
  for (const [path, content] of Object.entries(files)) put(path, content);
  const run = (more, input = events) => rollUp(input, { into, strict: true, ...more });
  await run({ ...QUESTION, ...options });
  const command = (...flags) => cli(['rollup', events, '--into', into, '--strict', ...flags]);
  return { events, into, put, run, command, counts: (question) => countsOf(into, question) };
}

test('a part keeps its permissions when it is rewritten', async () => {
  const { into, put, run } = await setUp();
  const modes = () =>
    readdirSync(into)
      .filter((name) => /^2026|files/.test(name))
      .map((name) => statSync(`${into}/${name}`).mode & 0o777);
  await rollUp(Buffer.from(csvOf('5T10:00=live')), { into });
  for (const name of readdirSync(into)) chmodSync(`${into}/${name}`, 0o600);
  put('3.csv', csvOf('5T10:00=fay 6T10:00=fay'));
  expect((await run()).periodsWritten).toHaveLength(2);
  expect(modes()).toEqual([0o600, 0o600, 0o600, 0o600]);
  await rollUp(Buffer.from(csvOf('5T10:00=more')), { into });
  expect(modes()).toEqual([0o600, 0o600, 0o600, 0o600]);
});

describe('--replace', () => {
  test('refuses to lose the values of a file that has expired, unless it is forced', async () => {
    const { into, put, run, command, counts } = await setUp();
    rmSync(put('1.csv'));
    put('3.csv', csvOf('7T10:00=fay'));
    const before = objectsOf(into, '');
    await expect(run({ replace: '2026-01' })).rejects.toThrow(
      refusal('INPUT', /2026-01-05 would lose values, and go from 4 to 1, because .*1\.csv has expired.*--force$/),
    );
    expect(objectsOf(into, '')).toEqual(before);
    await run();
    expect(command('--replace', '2026-01-05').status).toBe(1);
    expect(command('--replace', '2026-01-05', '--force').stdout).toMatch(/^recounted 2026-01-05: 4 before, 1 after$/m);
    expect(await counts()).toMatchObject(days(1));
  });

  test('needs no force if the expired file had no value of its own, and still remembers that file', async () => {
    const { put, run, counts } = await setUp({ '1.csv': csvOf('5T09:00=ann'), '2.csv': csvOf(FIRST) });
    rmSync(put('1.csv'));
    expect((await run({ replace: '2026-01-05' })).recounts).toEqual([
      { period: '2026-01-05', column: 'user', before: 3, after: 3 },
    ]);
    put('2.csv', csvOf('5T11:00=bob 5T12:00=cy'));
    await expect(run({ replace: '2026-01-05' })).rejects.toThrow(/1\.csv has expired/);
    expect(await counts()).toEqual({ '2026-01-05': 3 });
  });

  test('reads the sources that are not among its inputs, as they were read before', async (context) => {
    const { into, put, run, counts } = await setUp();
    const server = await serve(context, { 'web.csv': csvOf('5T14:00=fay') });
    const others = `others-${serial}`;
    await run({ headers: { 'x-key': 'SECRET' } }, `${server.url}/web.csv`);
    await run({ delimiter: '^' }, file(`${others}/carets.txt`, csvOf('5T15:00=gus').replaceAll(',', '^')));
    await run({}, file(`${others}/a.zip`, zipOf({ 'a.csv': csvOf('5T16:00=hal') })));
    file(`${others}/lake/ts=2026-01-05/a.csv`, 'user\nida\n');
    await run({}, file(`${others}/lake`));
    server.requests.length = 0;
    const second = put('2.csv', csvOf('6T10:00=eve'));
    expect(await run({ replace: '2026-01-05', headers: { 'x-key': 'OTHER' } }, second)).toMatchObject({
      filesRead: 6,
      recounts: [{ before: 8, after: 7 }],
    });
    expect(server.requests.map(({ headers }) => headers['x-key'])).toEqual(server.requests.map(() => undefined));
    expect(await run()).toMatchObject({ filesRead: 0, filesSkipped: 2 });
    expect(await counts()).toEqual(days(7));
    expect(cli(['rollup', '--into', into, '--replace', '2026-01-06', '--strict'], { input: '' })).toMatchObject({
      stdout: expect.stringMatching(/recounted 2026-01-06: 1 before, 1 after/),
      stderr: '',
    });
  });

  test('takes in a source outside its inputs that has grown into another period', async () => {
    const { put, run, counts } = await setUp();
    appendFileSync(put('1.csv'), '2026-01-07T10:00,fay\n');
    await run({ replace: '2026-01-05' }, put('2.csv'));
    expect(await counts()).toEqual({ ...days(4), '2026-01-07': 1 });
    expect((await run()).filesRead).toBe(0);
  });

  test('reads a source that --exclude now leaves out', async () => {
    const { run, counts } = await setUp();
    await run({ exclude: '1.csv' });
    await run({ exclude: '1.csv', replace: '2026-01-05' });
    expect(await counts()).toEqual(days(4));
  });

  test("leaves a pipe's counts, and takes no pipe for the periods that it names", async () => {
    const { put, run, counts } = await setUp();
    await run({}, Buffer.from(csvOf('5T20:00=piped')));
    put('1.csv', csvOf('5T10:00=ann'));
    expect(await run({ replace: '2026-01-05' })).toMatchObject({
      recounts: [{ before: 4, after: 2 }],
      keepsLiveCounts: true,
    });
    await expect(run({ replace: '2026-01-05' }, Buffer.from(csvOf('5T20:00=x')))).rejects.toThrow(
      refusal('INVALID_OPTION', /cannot replace 2026-01-05/),
    );
    expect(await counts()).toEqual(days(3));
  });

  test('can empty a period, which is then in no result', async () => {
    const { into, put, run, counts } = await setUp();
    put('2.csv', csvOf('5T13:00=dee'));
    await run({ replace: '2026-01-06' });
    expect(partsIn(into)).toHaveLength(2);
    expect(await counts({ by: 'ts:day', rolling: 2, where: { ts: { gte: '2026-01-01' } } })).toEqual({
      '2026-01-05': 4,
    });
    expect(JSON.parse(cli(['info', into, '--json']).stdout)).toMatchObject({ periods: 1, last: '2026-01-05' });
  });
});

describe('a period whose part was deleted by hand', () => {
  const deleteFifth = (into) => rmSync(`${into}/${partsIn(into)[0]}`);

  test('is built again from all its sources, even those outside the inputs', async () => {
    const { into, put, run, counts } = await setUp();
    deleteFifth(into);
    await run({}, put('2.csv'));
    expect(await counts()).toEqual(days(4));
  });

  test.for(['in the same night', 'after a run'])('stays away if a source has expired %s', async (when) => {
    const { into, put, run, counts } = await setUp();
    const [name] = partsIn(into);
    const part = readFileSync(`${into}/${name}`);
    rmSync(put('1.csv'));
    if (when === 'after a run') await run();
    deleteFifth(into);
    await run();
    appendFileSync(put('2.csv'), '2026-01-05T14:00,late\n');
    expect((await run()).droppedRows).toBe(2);
    expect((await run()).filesRead).toBe(0);
    await expect(run({ replace: '2026-01-05' })).rejects.toThrow(/whose part was deleted.*--force/);
    expect(await counts()).toEqual({ '2026-01-06': 1 });
    writeFileSync(`${into}/${name}`, part);
    await run();
    expect(await counts()).toEqual(days(5));
  });

  test('gets a warning if it is still in progress, whose cures both work', async () => {
    const rows = (...users) => `ts,user\n${users.map((user) => `9000-01-01T10:00,${user}\n`).join('')}`;
    for (const cure of [/--replace \S+ --force/, /drop \S+ --where \S+/]) {
      const { events, into, put, run } = await setUp({ '1.csv': rows('ann'), '2.csv': rows('bob') });
      rmSync(put('1.csv'));
      deleteFifth(into);
      put('2.csv', rows('bob', 'cy'));
      const words = cure.exec((await run({ strict: false })).warnings[0])[0].split(' ');
      expect(cli(words[0] === 'drop' ? words : ['rollup', events, '--into', into, ...words]).status).toBe(0);
      put('2.csv', rows('bob', 'cy', 'dee'));
      await run();
    }
  });
});

describe('values that are gone', () => {
  const CHANGES = {
    'a rewritten file': ({ put }) => put('1.csv', csvOf('5T12:00=cy')),
    'a file with one user changed, and more rows': ({ put }) =>
      put('1.csv', csvOf('5T10:00=dee 5T11:00=dee 5T12:00=cy 5T12:30=cy')),
    'a file under a new name': ({ put }) => {
      rmSync(put('1.csv'));
      put('fixed.csv', csvOf('5T10:00=cy 5T12:00=cy'));
    },
    'a file under a new name, a night later': async ({ put, run }) => {
      rmSync(put('1.csv'));
      await run();
      put('fixed.csv', csvOf('5T10:00=cy 5T12:00=cy'));
    },
    'two files for one': ({ put }) => {
      rmSync(put('1.csv'));
      put('a.csv', csvOf('5T10:00=cy'));
      put('b.csv', csvOf('5T12:00=cy'));
    },
    'one file for two, and a lost index': ({ into, put }) => {
      for (const path of [put('1.csv'), put('2.csv'), `${into}/_nuniq-files.json`]) rmSync(path);
      put('all.csv', csvOf(`5T10:00=cy ${SECOND}`));
    },
  };

  describe.each(Object.entries(CHANGES))('from %s', (_, change) => {
    async function changed() {
      const rollUpCase = await setUp();
      await change(rollUpCase);
      rollUpCase.put('3.csv', csvOf('7T10:00=fay'));
      return rollUpCase;
    }
    const withSeventh = (fifth) => ({ ...days(fifth), '2026-01-07': 1 });

    test('fail every run, after the other periods are written, until the command that it names is given', async () => {
      const { run, command, counts } = await changed();
      await expect(run({ strict: false })).rejects.toThrow(
        refusal('INPUT', /go from 4 to 2.*--on-rewrite recount.*--on-rewrite keep/),
      );
      expect(await counts()).toEqual(withSeventh(4));
      const { status, stderr } = command();
      expect(status).toBe(1);
      expect(command(.../--replace \S+/.exec(stderr)[0].split(' '))).toMatchObject({ status: 0, stderr: '' });
      expect((await run()).filesRead).toBe(0);
      expect(await counts()).toEqual(withSeventh(2));
    });

    test.for([
      ['recount', 2],
      ['keep', 4],
    ])('are settled by onRewrite: %s', async ([onRewrite, fifth]) => {
      const { into, run, counts } = await changed();
      await run({ onRewrite });
      rmSync(`${into}/_nuniq-files.json`);
      expect((await run()).filesRead).toBe(0);
      expect(await counts()).toEqual(withSeventh(fifth));
    });
  });

  test('files that were joined, with a correction to the second, are suspects', async () => {
    const { put, run } = await setUp();
    for (const name of ['1.csv', '2.csv']) rmSync(put(name));
    put('all.csv', csvOf(`${FIRST} 5T13:00=cy 6T10:00=eve`));
    await expect(run()).rejects.toThrow(/2\.csv: was replaced by .*all\.csv.*4 to 3/);
  });

  test('the roll-up remembers onRewrite, and stop takes it back', async () => {
    const { into, put, run, counts } = await setUp(undefined, { onRewrite: 'recount' });
    put('1.csv', csvOf('5T10:00=ann 5T12:00=cy'));
    expect((await run(QUESTION)).recounts).toMatchObject([{ before: 4, after: 3 }]);
    expect(cli(['info', into]).stdout).toMatch(/^onRewrite +recount$/m);
    put('1.csv', csvOf('5T12:00=cy'));
    await expect(run({ onRewrite: 'stop' })).rejects.toThrow(/was rewritten/);
    await expect(run()).rejects.toThrow(/was rewritten/);
    expect(await counts()).toEqual(days(3));
  });

  test('a period that the new file has no row in is put right too', async () => {
    const { put, run, counts } = await setUp({ 'a.csv': csvOf('5T10:00=ann 6T10:00=bob 7T10:00=cy') });
    rmSync(put('a.csv'));
    put('b.csv', csvOf('5T10:00=ann 7T10:00=cy'));
    for (const _ of range(2)) await expect(run()).rejects.toThrow(/--replace 2026-01-06 this once/);
    await run({ onRewrite: 'recount' });
    expect(await counts()).toEqual({ '2026-01-05': 1, '2026-01-07': 1 });
  });

  test.for([
    ['lost a user', '5T09:00=dee 6T10:00=eve'],
    ['changed a user', '5T09:00=dee 5T13:00=gus 6T10:00=eve'],
  ])('beside an expired file, one that %s is never recounted without force', async ([, words]) => {
    const second = csvOf('5T09:00=dee 5T13:00=fay 6T10:00=eve');
    const { put, run, command, counts } = await setUp({ '1.csv': csvOf(FIRST), '2.csv': second });
    rmSync(put('1.csv'));
    put('2.csv', csvOf(words));
    await expect(run({ replace: '2026-01-05' })).rejects.toThrow(/1\.csv has expired/);
    const { status, stderr } = command('--on-rewrite', 'recount');
    expect([status, stderr]).toEqual([1, expect.not.stringContaining('--on-rewrite recount')]);
    expect(await counts()).toEqual(days(5));
    expect(command(.../--replace \S+ --force/.exec(stderr)[0].split(' ')).status).toBe(0);
  });

  test('a file of bare dates that is rewritten is a suspect, and one under a new name is not', async () => {
    const { put, run, counts } = await setUp({ 'a.csv': csvOf('5=ann 5=bob') });
    rmSync(put('a.csv'));
    put('b.csv', csvOf('5=cy 5=dee'));
    await run();
    put('b.csv', csvOf('5=eve'));
    await expect(run()).rejects.toThrow(/b\.csv: was rewritten/);
    expect(await counts()).toEqual({ '2026-01-05': 4 });
  });

  test("a zip file's member that has lost a user is found", async () => {
    const { put, run, counts } = await setUp({ 'a.zip': zipOf({ '1.csv': csvOf(FIRST), '2.csv': csvOf(SECOND) }) });
    put('a.zip', zipOf({ '1.csv': csvOf('5T12:00=cy'), '2.csv': csvOf(SECOND) }));
    await run({ onRewrite: 'recount' });
    expect(await counts()).toEqual(days(2));
  });
});

describe('a file that was misread is put right with no warning', () => {
  test.for([
    ['a value', '2026-01-05T14:00,an', 'n\n'],
    ['a time', 'user,ts\nann,2026-01', '-05T14:00\n'],
  ])('if its last line ended in the middle of %s', async ([, start, rest]) => {
    const { put, run, counts } = await setUp();
    const path = put('3.csv', start.startsWith('user') ? start : `ts,user\n${start}`);
    await run();
    expect(await counts()).not.toEqual(days(4));
    appendFileSync(path, rest);
    await run();
    expect(await counts()).toEqual(days(4));
  });

  test('if it grew between the listing and the reading', async () => {
    const { events, into, put, run, counts } = await setUp();
    const path = put('3.csv', csvOf('5T14:00=ann'));
    const grows = file(
      'grows.cjs',
      `const fs = require('node:fs');
      const { openSync } = fs;
      fs.openSync = (path, ...rest) => {
        if (path === process.env.GROWS) fs.appendFileSync(openSync(path, 'a'), '2026-01-05T15:00,bo');
        return openSync(path, ...rest);
      };`,
    );
    node(['-r', grows, CLI, 'rollup', events, '--into', into], { env: { ...process.env, GROWS: path } });
    expect(await counts()).toEqual(days(5));
    appendFileSync(path, 'b\n');
    await run();
    expect(await counts()).toEqual(days(4));
  });

  test.for([
    [{ quotes: false }, `${csvOf('5T10:00=ann 5T10:10=bob')}2026-01-05T11:00,"cy"x\n`],
    [{ extraFields: 'last' }, `${csvOf('5T10:00=ann 5T10:10=bob')}2026-01-05T11:00,cy,more\n`],
  ])('if it had bad rows, and a run gives %o', async ([flags, content]) => {
    const { put, run, counts } = await setUp({ '2.csv': csvOf(SECOND) });
    put('bad.csv', content);
    expect(await run({ skipBadRows: true, strict: false })).toMatchObject({ badRows: 1 });
    expect(await run()).toMatchObject({ filesRead: 0 });
    expect(await counts()).toEqual(days(3));
    expect(await run(flags)).toMatchObject({ badRows: 0, periodsWritten: ['2026-01-05'] });
    expect(await run()).toMatchObject({ filesRead: 0 });
    await run({ replace: '2026-01-05' });
    expect(await counts()).toEqual(days(4));
  });

  test('and a file that had no warning is not read again for other flags', async () => {
    const { run } = await setUp();
    expect((await run({ quotes: false })).filesRead).toBe(0);
  });
});

describe('a strict run has no alarm', () => {
  test.for([
    ['a rename', ({ put }) => renameSync(put('1.csv'), put('old/one.csv'))],
    ['a copy', ({ put }) => copyFileSync(put('1.csv'), put('copy.csv'))],
    [
      'a compaction under a new name',
      ({ put }) => {
        for (const name of ['1.csv', '2.csv']) rmSync(put(name));
        put('all.csv.gz', gzipSync(csvOf(`${SECOND} ${FIRST}`)));
      },
    ],
    [
      'a compaction into one of the files',
      ({ put }) => {
        rmSync(put('1.csv'));
        put('2.csv', csvOf(`${FIRST} ${SECOND}`));
      },
    ],
  ])('after %s, with or without an expired file in that period', async ([, change]) => {
    for (const hasExpired of [false, true]) {
      const rollUpCase = await setUp({ '0.csv': csvOf('5T01:00=zed'), '1.csv': csvOf(FIRST), '2.csv': csvOf(SECOND) });
      const { put, run, counts } = rollUpCase;
      if (hasExpired) rmSync(put('0.csv'));
      change(rollUpCase);
      expect((await run()).periodsWritten).toEqual([]);
      expect(await counts()).toEqual(days(5));
      if (hasExpired) continue;
      // The files that are there now stand for the old ones, so a later correction needs no force.
      put('0.csv', csvOf('5T01:00=ann'));
      await run({ replace: '2026-01-05' });
      expect(await counts()).toEqual(days(4));
    }
  });

  test('after a file is written again with its rows in another order', async () => {
    const { put, run } = await setUp();
    put('1.csv', csvOf(FIRST.split(' ').reverse().join(' ')));
    expect(await run()).toMatchObject({ periodsWritten: [], recounts: [] });
  });

  test.for([
    ['create', 'csv'],
    ['create', 'gz'],
    ['copytruncate', 'csv'],
    ['copytruncate', 'gz'],
  ])("over ten nights of logrotate's numbered names in one month, with %s and %s", async ([method, kind]) => {
    const { put, run, counts } = await setUp({ 'access.csv': 'ts,user\n' }, { by: 'ts:month' });
    const nameOf = (age) => (kind === 'gz' && age > 1 ? `access.${age}.csv.gz` : `access.${age}.csv`);
    const log = put('access.csv');
    for (const night of range(10, 1)) {
      const rows = (hour) =>
        range(3)
          .map((i) => `2026-01-${10 + night}T${hour}:0${i},u${night}-${hour}-${i}\n`)
          .join('');
      appendFileSync(log, rows(10));
      await run();
      appendFileSync(log, rows(20));
      for (const age of [3, 2, 1].filter((one) => one < night)) {
        const [from, to] = [put(nameOf(age)), put(nameOf(age + 1))];
        if (kind === 'gz' && age === 1) writeFileSync(to, gzipSync(readFileSync(from)));
        else renameSync(from, to);
      }
      (method === 'create' ? renameSync : copyFileSync)(log, put(nameOf(1)));
      writeFileSync(log, '');
      await run();
      appendFileSync(log, 'ts,user\n');
    }
    expect(await counts({ by: 'ts:month' })).toEqual({ '2026-01': 60 });
  });

  test.for([
    ['access.log', ''],
    ['access.log.3.gz', gzipSync('')],
  ])('when rotation leaves a log with no lines under the name %s', async ([name, empty]) => {
    const log = Buffer.from('{"ts":"2026-01-05T10:00","user":"ann"}\n');
    const { put, run, counts } = await setUp({ [name]: name.endsWith('.gz') ? gzipSync(log) : log });
    put(name, empty);
    await run();
    expect(await counts()).toEqual({ '2026-01-05': 1 });
  });

  test("when the filters pass none of one night's rows", async () => {
    const { put, run, counts } = await setUp(undefined, { where: { user: ['ann', 'eve'] } });
    put('3.csv', csvOf('7T10:00=fay'));
    expect(await run()).toMatchObject({ filesRead: 1, rows: 0, warnings: [] });
    expect(await run()).toMatchObject({ filesRead: 0 });
    expect(await counts()).toEqual(days(1));
  });

  test.for([
    ['among its times', '5T11:30=late'],
    ['after them, beside new days', '4T10:00=early 5T12:30=late 7T10:00=next'],
  ])('for late rows of a day whose files have expired, %s', async ([, words]) => {
    const { put, run, counts } = await setUp();
    for (const name of ['1.csv', '2.csv']) rmSync(put(name));
    await run();
    put('late.csv', csvOf(words));
    await run();
    expect(await counts()).toMatchObject(days(5));
  });

  test('for a few late rows on both sides of an expired hour', async () => {
    const hour = range(60).map((minute) => `5T10:${String(minute).padStart(2, '0')}=u${minute}`);
    const { put, run, counts } = await setUp({ '10.csv': csvOf(hour.join(' ')) });
    rmSync(put('10.csv'));
    put('late.csv', csvOf('5T03:00=ann 5T20:00=bob'));
    await run();
    expect(await counts()).toEqual({ '2026-01-05': 62 });
  });

  test("when one host's file has expired, and another's for the same times grows or is compressed", async () => {
    const other = '5T09:00=dee 5T14:00=eve';
    const { put, run, counts } = await setUp(
      { 'a.csv': csvOf(FIRST), 'b.csv': csvOf(other) },
      { onRewrite: 'recount' },
    );
    rmSync(put('a.csv'));
    put('b.csv', csvOf(`${other} 5T15:00=fay`));
    await run();
    put('b.csv.gz', gzipSync(readFileSync(put('b.csv'))));
    rmSync(put('b.csv'));
    await run();
    expect(await counts()).toEqual({ '2026-01-05': 6 });
  });

  test.for([
    ['later that day', '5T12:30=dee 5T13:00=eve'],
    ['from the same second on', '5T12:00=dee 5T13:00=eve'],
  ])('for the next batch under the old name, %s, even with onRewrite: recount', async ([, words]) => {
    const { into, put, run, counts } = await setUp({ 'batch.csv': csvOf(FIRST) }, { onRewrite: 'recount' });
    put('batch.csv', csvOf(words));
    await run();
    put('batch.csv', csvOf('6T10:00=fay'));
    await run();
    rmSync(`${into}/_nuniq-files.json`);
    await run();
    await expect(run({ replace: '2026-01-05' })).rejects.toThrow(/batch\.csv has expired/);
    expect(await counts()).toEqual(days(5));
  });

  test('for an inbox that has been emptied, though it has for one that was never filled', async () => {
    const { put, run, counts } = await setUp();
    for (const name of ['1.csv', '2.csv']) rmSync(put(name));
    for (const _ of range(2)) await run();
    put('next.csv.tmp', 'ts,us');
    await run();
    expect(await counts()).toEqual(days(4));
    mkdirSync(file('misspelt'));
    await expect(run({}, file('misspelt'))).rejects.toThrow(/has no files/);
  });

  test('for what systems leave in a folder', async () => {
    const { events, into, put, run, counts } = await setUp();
    for (const folder of [events, into]) {
      for (const name of ['.nfs0001', '._x', `._${partsIn(into)[0]}`, 'Thumbs.db', 'desktop.ini'])
        writeFileSync(`${folder}/${name}`, 'x');
      mkdirSync(`${folder}/lost+found`);
      writeFileSync(`${folder}/lost+found/#1234`, 'x');
    }
    put('3.csv', csvOf('5T20:00=fay'));
    await run();
    expect(await counts()).toEqual(days(5));
  });

  test('for a file in a bucket that was appended to, whatever its ETag', async (context) => {
    for (const etagOf of [(text) => hash('md5', text), (text) => `${text.length}-2`]) {
      const server = await serve(context);
      const upload = (key, text) =>
        server.objects.set(`lake/ev/${key}`, { bytes: Buffer.from(text), tag: etagOf(text) });
      const run = () => rollUp('s3://lake/ev/', { into: 's3://lake/daily/', ...QUESTION, s3: server.s3, strict: true });
      upload('1.csv', csvOf(FIRST));
      upload('2.csv', csvOf(SECOND));
      await run();
      server.objects.delete('lake/ev/1.csv');
      upload('2.csv', csvOf(`${SECOND} 5T14:00=fay`));
      await run();
      expect(await countsOf('s3://lake/daily/', { by: 'ts:day', s3: server.s3 })).toEqual(days(5));
    }
  });
});

describe('a Delta table', () => {
  const DAY = { day: '2026-01-05' };
  const unchanged = (action) =>
    Object.fromEntries(Object.entries(action).map(([kind, own]) => [kind, { ...own, dataChange: false }]));

  async function tableWith(onRewrite = undefined) {
    const table = new DeltaTable(file, `delta-${serial++}`);
    const files = [['a', 'b'], ['c'], ['d']].map((ids, i) => table.data(`part ${i}.parquet`, ids, DAY));
    table.commit(protocol(), metadata({ day: 'date' }), ...files);
    const into = `${table.path}-daily`;
    const run = (more) => rollUp(table.path, { into, strict: true, ...more });
    await run({ columns: 'id', by: 'day:day', onRewrite });
    return { table, files, run, count: async () => Math.round((await scan(into)).columns[0].sketch.estimate()) };
  }

  test('keeps its counts through OPTIMIZE, expiry and late rows, with no alarm', async () => {
    const { table, files, run, count } = await tableWith('recount');
    table.commit(removalOf(files[2]));
    const optimized = table.data('all.parquet', ['a', 'b', 'c'], DAY);
    table.commit(...[removalOf(files[0]), removalOf(files[1]), optimized].map(unchanged));
    expect(await run()).toMatchObject({ filesRead: 1, periodsWritten: [] });
    table.commit(removalOf(optimized));
    table.commit(table.data('late.parquet', ['e'], DAY));
    await run();
    expect(await count()).toBe(5);
  });

  test.for(['at once', 'after an OPTIMIZE that no run saw'])('stops the run if a row is deleted %s', async (when) => {
    const { table, files, run, count } = await tableWith();
    let [holder] = files;
    if (when !== 'at once') {
      holder = table.data('moved.parquet', ['b', 'a'], DAY);
      table.commit(...[removalOf(files[0]), holder].map(unchanged));
    }
    table.commit(removalOf(holder), table.data('less.parquet', ['b'], DAY));
    for (const _ of range(2))
      await expect(run()).rejects.toThrow(/part 0\.parquet: was replaced by .*less\.parquet.*4 to 3/);
    await run({ replace: '2026-01-05' });
    expect(await count()).toBe(3);
  });
});

test.for([
  ['not UTF-8', ['\x8f\xa5.csv', '\x82\xe2.csv']],
  ['of Shift JIS, with a backslash in a character', ['\x83\\_.csv', '\x83A_.csv']],
  ['the same', ['same1.csv', 'same1.csv']],
])('members of a zip file whose names are %s are all counted', async ([, names]) => {
  const placeholders = names.map((name, i) => `${'pq'[i].repeat(name.length - 4)}.csv`);
  let bytes = zipOf({ [placeholders[0]]: csvOf(FIRST), [placeholders[1]]: csvOf(SECOND) }).toString('latin1');
  for (const [i, name] of names.entries()) bytes = bytes.replaceAll(placeholders[i], () => name);
  const { run, counts } = await setUp({ 'a.zip': Buffer.from(bytes, 'latin1') });
  expect(await run()).toMatchObject({ filesRead: 0, filesSkipped: 2 });
  expect(await counts()).toEqual(days(4));
});

test('a long period names only so many expired files, and remembers that there were more', async () => {
  const files = Object.fromEntries(range(1100).map((i) => [`${i}.csv`, csvOf(`5=u${i}`)]));
  const { events, into, put, run, counts } = await setUp(files);
  rmSync(events, { recursive: true });
  put('next.csv', csvOf('5=next'));
  await run();
  expect(readFileSync(`${into}/${partsIn(into)[0]}`, 'latin1').split('"stamp"')).toHaveLength(1002);
  await expect(run({ replace: '2026-01-05' })).rejects.toThrow(/has expired/);
  expect(await counts()).toEqual({ '2026-01-05': 1101 });
});
