// A writer that is killed, a disk that is full, writers and readers at once, and damage.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { rollUp, scan } from 'nuniq';
import { expect, test } from 'vitest';
import { CLI, expectSame, node, Random, range, refusal, scratch } from '../support';
import { cliAsync, objectsOf, refuse, serve } from '../support/object-server';
import { DAILY, dayOf, eventsOf, expectToHold, HEADER, partsIn } from '../support/roll-ups';

const file = scratch();
const random = new Random(26);
const [old, fresh] = [eventsOf(random, 5000, 0, 12), eventsOf(random, 5000, 6, 12)];
// The old events have expired, so nothing but the roll-up has them.
await rollUp(file('expired.csv', HEADER + old), { into: file('base'), ...DAILY });
rmSync(file('expired.csv'));
const events = file('events/new.csv', HEADER + fresh);

function copyOfBase(name) {
  cpSync(file('base'), file(name), { recursive: true });
  return file(name);
}

const groupsOf = async (input) => (await scan(input, DAILY)).columns[0].groups;
const [before, after] = [await groupsOf(Buffer.from(HEADER + old)), await groupsOf(Buffer.from(HEADER + old + fresh))];

/** Each key is as it was, or as it will be. */
function expectBetween(groups) {
  const bytesOf = (map, key) => map.get(key)?.toBuffer().toString('hex');
  expect(
    [...after.keys()].filter((key) => ![bytesOf(before, key), bytesOf(after, key)].includes(bytesOf(groups, key))),
  ).toEqual([]);
}

async function expectToRecover(into) {
  expectBetween(await groupsOf(into));
  await rollUp(events, { into });
  await expectToHold(into, old + fresh);
  expect(partsIn(into).length).toBe(18);
}

// Makes the nth step of writing the last, after half of it if it is a write.
const saboteur = file(
  'saboteur.cjs',
  `const { promises } = require('node:fs');
  let left = Number(process.env.STEPS);
  function step() {
    if (left-- > 0) return;
    if (process.env.FATE === 'kill') process.kill(process.pid, 'SIGKILL');
    throw Object.assign(new Error(), { code: 'ENOSPC', errno: -28 });
  }
  const { link, open, rename, rm } = promises;
  promises.link = async (...args) => (step(), link(...args));
  promises.rename = async (...args) => (step(), rename(...args));
  promises.rm = async (...args) => (process.env.FATE === 'kill' && step(), rm(...args));
  promises.open = async (...args) => {
    const handle = await open(...args);
    handle.writeFile = async (bytes) => {
      await handle.write(bytes.subarray(0, bytes.length >> 1));
      step();
      await handle.write(bytes.subarray(bytes.length >> 1));
    };
    return handle;
  };`,
);
const sabotaged = (into, FATE, STEPS) =>
  node(['-r', saboteur, CLI, 'rollup', events, '--into', into], { env: { ...process.env, FATE, STEPS } });

test.for([0, 3, 9, 14, 18, 22, 26, 29, 30, 31])('SIGKILL at step %d of writing loses nothing', async (steps) => {
  const into = copyOfBase(`killed-${steps}`);
  expect(sabotaged(into, 'kill', steps).signal).toBe('SIGKILL');
  await expectToRecover(into);
});

test('nor does SIGKILL at random moments', async () => {
  const into = copyOfBase('killed');
  const start = performance.now();
  await cliAsync(['rollup', events, '--into', copyOfBase('timed')]);
  const whole = performance.now() - start;
  for (const share of range(12)
    .map(() => 0.5 + random.uniform() / 2)
    .sort()) {
    const writer = spawn(process.execPath, [CLI, 'rollup', events, '--into', into], {
      timeout: Math.ceil(share * whole),
      killSignal: 'SIGKILL',
    });
    await once(writer, 'exit');
    expectBetween(await groupsOf(into));
  }
  await expectToRecover(into);
});

test.for([0, 7, 16, 24])(
  'a disk that is full at step %d is an error, and leaves nothing half written',
  async (steps) => {
    const into = copyOfBase(`full-${steps}`);
    expect(sabotaged(into, 'full', steps)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/no space left on device/),
    });
    expect(readdirSync(into).filter((name) => name.startsWith('.'))).toEqual([]);
    await expectToRecover(into);
  },
);

test("so is the system's own refusal of more bytes", async () => {
  const into = copyOfBase('limited');
  const writer = spawn('sh', [
    '-c',
    'ulimit -f 2; exec "$@"',
    'sh',
    process.execPath,
    CLI,
    'rollup',
    events,
    '--into',
    into,
  ]);
  expect([String(await once(writer.stderr, 'data')), (await once(writer, 'exit'))[0]]).toEqual([
    expect.stringMatching(/file too large/),
    1,
  ]);
  await expectToRecover(into);
});

const placesOf = {
  'on disk': async () => ({ into: copyOfBase('shared'), access: {} }),
  async 'in a bucket'(context) {
    const server = await serve(context, objectsOf(file('base'), 'lake/daily/'), { pageSize: 9 });
    return { into: 's3://lake/daily', access: { s3: server.s3 } };
  },
};

test.for(Object.keys(placesOf))(
  'writers at once lose nothing, and a reader never sees less than before, %s',
  async (place, context) => {
    const { into, access } = await placesOf[place](context);
    const batches = range(3).map(() => range(8).map(() => eventsOf(random, 300, 2, 3)));
    let isWriting = true;
    const writing = Promise.all(
      batches.map(async (own) => {
        for (const lines of own) await rollUp(Buffer.from(HEADER + lines), { into, ...access });
      }),
    ).finally(() => {
      isWriting = false;
    });
    for (let seen = before; isWriting; ) {
      const { groups } = (await scan(into, { ...DAILY, ...access })).columns[0];
      expect(
        groups.toBuffer().equals(
          Buffer.from(
            seen
              .regroup((key) => key)
              .merge(groups)
              .toBuffer(),
          ),
        ),
      ).toBe(true);
      seen = groups;
    }
    await writing;
    await expectToHold(into, old + batches.flat().join(''), DAILY, access);
  },
);

test('two processes that start one roll-up at once both get their events in', async () => {
  const [into, paths] = [file('raced'), [events, file('old.csv', HEADER + old)]];
  const flags = ['--into', into, '-c', 'user', ...DAILY.by.flatMap((key) => ['--by', key])];
  expect(
    (await Promise.all(paths.map((path) => cliAsync(['rollup', path, ...flags])))).map(({ stderr }) => stderr),
  ).toEqual(['', '']);
  await expectToHold(into, old + fresh);
});

test('of two first writers with different questions, one is refused, and the folder serves the other', async () => {
  for (const round of range(5)) {
    const into = file(`contested-${round}`);
    const questions = [DAILY, { columns: 'user', by: 'ts:week' }];
    const outcomes = await Promise.allSettled(questions.map((question) => rollUp(events, { into, ...question })));
    expect(outcomes.flatMap(({ reason }) => reason ?? [])).toEqual([refusal('INCOMPATIBLE', /another question/)]);
    await expectToHold(into, fresh, questions[outcomes.findIndex(({ status }) => status === 'fulfilled')]);
    expect((await rollUp(events, { into })).filesRead).toBe(0);
  }
});

test('two first writers that spell one question differently both succeed', async () => {
  const into = file('agreed');
  const paths = [events, file('older.csv', HEADER + old)];
  const columns = [
    ['user', 'country'],
    ['country', 'user'],
  ];
  await Promise.all(paths.map((path, i) => rollUp(path, { into, columns: columns[i], by: 'ts:day' })));
  for (const column of columns[0]) {
    const question = { columns: column, by: 'ts:day' };
    expectSame((await scan(into, question)).columns[0].groups, (await scan(paths, question)).columns[0].groups);
  }
});

test('a conditional write is sent again after a conflict, or after its reply was lost', async (context) => {
  const server = await serve(context, objectsOf(file('base'), 'lake/daily/'));
  const troubles = new Map([
    [dayOf(7), (response) => refuse(response, 409, 'ConditionalRequestConflict')],
    [dayOf(8), (response) => void Object.assign(response, { end: () => response.socket.destroy() })],
  ]);
  server.intercept = ({ method, key }, response) => {
    const day = method === 'PUT' && /\d{4}-\d\d-\d\d/.exec(key)?.[0];
    const trouble = troubles.get(day);
    troubles.delete(day);
    return trouble?.(response);
  };
  await rollUp(events, { into: 's3://lake/daily/', s3: server.s3 });
  expect(troubles.size).toBe(0);
  await expectToHold('s3://lake/daily/', old + fresh, DAILY, { s3: server.s3 });
});

test('a store that ignores If-None-Match is refused before any part is written', async (context) => {
  const server = await serve(context, objectsOf(file('base'), 'lake/daily/'), { conditions: false });
  const contents = () => [...server.objects].map(([key, { tag }]) => [key, tag]);
  const before = contents();
  await expect(rollUp(events, { into: 's3://lake/daily/', s3: server.s3 })).rejects.toThrow(
    refusal('INPUT', /ignores If-None-Match/),
  );
  expect(contents()).toEqual(before);
});

test('a file system with no hard links is refused, with the cause', () => {
  const noLinks = file(
    'no-links.cjs',
    "require('node:fs').promises.link = async () => { throw Object.assign(new Error(), { code: 'EPERM' }); };",
  );
  const { status, stderr } = node(['-r', noLinks, CLI, 'rollup', events, '--into', copyOfBase('linkless')]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/has no hard links/)]);
});

test('a reader whose part is replaced under it reads the successor', async (context) => {
  const server = await serve(context, objectsOf(file('base'), 'lake/daily/'));
  const access = { s3: server.s3 };
  let writing = null;
  server.intercept = async ({ key, headers }) => {
    if (!key?.endsWith('.parquet') || !headers.authorization) return;
    writing ??= rollUp(events, { into: 's3://lake/daily', ...access });
    await writing;
  };
  const s3 = { ...server.s3, credentials: { accessKeyId: 'reader', secretAccessKey: 'x' } };
  const { groups } = (await scan('s3://lake/daily', { by: DAILY.by, s3 })).columns[0];
  // The days that the writer began came after the reader's listing.
  expectSame(
    groups,
    after.regroup((key) => (key < `["${dayOf(12)}` ? key : undefined)),
  );
});

test('a bucket that refuses a write keeps the old parts, and no record', async (context) => {
  const server = await serve(context, objectsOf(file('base'), 'lake/daily/'));
  const options = { into: 's3://lake/daily/', s3: server.s3 };
  server.intercept = ({ method, key }, response) =>
    method === 'PUT' && key.includes(dayOf(8)) && refuse(response, 403, 'AccessDenied');
  await expect(rollUp(events, options)).rejects.toThrow(refusal('INPUT', /403/));
  server.intercept = () => false;
  expect((await rollUp(events, options)).filesRead).toBe(1);
  await expectToHold(options.into, old + fresh, DAILY, { s3: server.s3 });
});

test('any damage to a part is an error that names it, and --replace mends it', async (context) => {
  const into = copyOfBase('damaged');
  const name = partsIn(into)[7];
  const bytes = readFileSync(`${into}/${name}`);
  const DAMAGED = refusal('CORRUPT', new RegExp(`${name}: .*damaged.*--replace ${dayOf(7)}$`));
  for (const at of [0, bytes.indexOf('FR'), ...range(20).map(() => random.below(bytes.length)), bytes.length - 1]) {
    writeFileSync(`${into}/${name}`, Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1));
    await expect(scan(into)).rejects.toThrow(DAMAGED);
  }
  await expect(scan('s3://lake/d', { s3: (await serve(context, objectsOf(into, 'lake/d/'))).s3 })).rejects.toThrow(
    DAMAGED,
  );
  truncateSync(`${into}/${name}`);
  await expect(scan(into)).rejects.toThrow(DAMAGED);
  await expect(rollUp(events, { into })).rejects.toThrow(DAMAGED);
  expect((await scan(into, { by: 'ts:day', where: { 'ts:day': { gt: dayOf(7) } } })).columns[0].groups.size).toBe(10);
  await expect(rollUp(events, { into, replace: dayOf(7) })).rejects.toThrow(
    /whose part is damaged.*expired.csv has expired/,
  );
  const { recounts } = await rollUp([events, file('restored.csv', HEADER + old)], {
    into,
    replace: dayOf(7),
    force: true,
  });
  expect(recounts).toMatchObject([{ period: dayOf(7), before: undefined }]);
  await expectToHold(into, old + fresh);
});

test('a part of another roll-up is refused', async () => {
  const into = copyOfBase('mixed');
  await rollUp(events, { into: file('other'), ...DAILY, where: { event: 'view' } });
  const [name] = partsIn(file('other'));
  cpSync(file(`other/${name}`), `${into}/${name}`);
  for (const run of [() => scan(into), () => rollUp(events, { into })])
    await expect(run()).rejects.toThrow(refusal('INCOMPATIBLE', /another question/));
});
