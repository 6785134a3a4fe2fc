// A real S3 server, which checks signatures and pages its listings.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import { dropFromRollUp, rollUp, scan } from 'nuniq';
import { rollUpDistributed, scanDistributed, startWorker } from 'nuniq/bullmq';
import { StreamCounter } from 'nuniq/stream';
import { describe, expect, test } from 'vitest';
import { bytesOf, eventAt, MINUTE, messagesOf, QUESTION } from '../stream/support';
import { CLI, cli, expectSame, ids, Random, range, refusal, scratch } from '../support';
import { DeltaTable, metadata, protocol, removalOf, versionName } from '../support/delta';
import { expectAsOnDisk, writeLake } from '../support/lake';
import { cliAsync, objectsOf, serve } from '../support/object-server';
import { DAILY, eventsOf, expectToHold, HEADER } from '../support/roll-ups';
import { outcomeOf, valuesOf } from '../support/scanning';
import { addressOf } from './addresses';
import { AWS_VARIABLES, client, endpoint, s3, send, upload, urlOf } from './bucket';

const file = scratch();
const { single, folders } = await writeLake(file);
const table = new DeltaTable(file, 'lake/delta');
const [head, old, kept] = [
  [protocol(), metadata({ k: 'string' })],
  table.data('k=a/old.parquet', ['old'], { k: 'a' }),
  table.data('k=b%2Fc/kept.parquet', ['kept'], { k: 'b/c' }),
];
table.commit(...head, old, kept).commit(removalOf(old));
await table.checkpoint(`${versionName(0)}.checkpoint.parquet`, [...head, old, kept]);
await upload({
  ...objectsOf(file('lake'), 'lake/data/'),
  'lake/data-private/a.txt': 'secret\n',
  'public/a.txt': 'a\nb\n',
});
const withKeys = (more) => ({ env: { ...process.env, ...AWS_VARIABLES, ...more } });

test('files, folders, patterns and tables give what they give on disk', async () => {
  await expectAsOnDisk(file, [...single, ...folders, ['delta', {}]], 's3://lake/data/', { s3 });
  expect(await valuesOf('s3://lake/data/delta/', 'k', { s3 })).toEqual(['b/c']);
});

test('a listing of several pages is read whole', async () => {
  await upload(
    Object.fromEntries(range(2300).map((i) => [`lake/many/${i % 2 ? `${i}` : `${i % 6}/${i}`}.txt`, `${i}\n`])),
  );
  expect((await scan('s3://lake/many', { s3 })).rows).toBe(2300);
});

test('an object that was uploaded in parts is pinned by the tag in the listing', async () => {
  const [url, parts] = [
    urlOf('lake/multipart/a.txt'),
    range(2).map((i) => `${ids(600_000, 1e6 * (i + 1)).join('\n')}\n`),
  ];
  const [, id] = /<UploadId>(.*?)</.exec((await send(`${url}?uploads`, 'POST')).text);
  let list = '';
  for (const [i, part] of parts.entries()) {
    const { headers } = await send(`${url}?partNumber=${i + 1}&uploadId=${id}`, 'PUT', part);
    list += `<Part><PartNumber>${i + 1}</PartNumber><ETag>${headers.get('etag')}</ETag></Part>`;
  }
  await send(`${url}?uploadId=${id}`, 'POST', `<CompleteMultipartUpload>${list}</CompleteMultipartUpload>`);
  expect(await outcomeOf(scan('s3://lake/multipart/', { s3 }))).toEqual(
    await outcomeOf(scan(Buffer.from(parts.join('')))),
  );
});

test('an object that is replaced after it was listed is an error', async () => {
  await upload({ 'lake/replaced/a.txt': 'old\n' });
  let calls = 0;
  // Credentials that have always expired are asked for before each request.
  async function credentials() {
    if (++calls === 2) await upload({ 'lake/replaced/a.txt': 'new\n' });
    return { ...s3.credentials, expiration: new Date(1) };
  }
  await expect(scan('s3://lake/replaced/', { s3: { endpoint, credentials } })).rejects.toThrow(
    refusal('INPUT', /a.txt: it changed/),
  );
});

test('a signed URL is read, and one whose signature is wrong is not shown', async () => {
  const { url } = await client.sign(urlOf('lake/data/t.parquet'), { aws: { signQuery: true } });
  expect(await outcomeOf(scan(url))).toEqual(await outcomeOf(scan(file('lake/t.parquet'))));
  await expect(scan(`${url}0`)).rejects.toThrow(
    refusal('INPUT', /t\.parquet: the server answered 403 \w+; the signature[\w ]*$/),
  );
});

test.for([
  ['s3://public/', { AWS_ACCESS_KEY_ID: '', AWS_SECRET_ACCESS_KEY: '' }, /^2\n$/],
  [
    's3://lake/data/t.csv',
    { AWS_ACCESS_KEY_ID: '', AWS_SECRET_ACCESS_KEY: '' },
    /403 AccessDenied; no credentials were found/,
  ],
  ['s3://lake/data/', { AWS_SECRET_ACCESS_KEY: 'wrong' }, /the secret key is likely wrong/],
  ['s3://lake/data/', { AWS_ACCESS_KEY_ID: 'wrong' }, /does not know this access key/],
  ['s3://nobucket/data', {}, /no such bucket/],
  ['s3://lake/dat', {}, /s3:..lake.dat: .*no such object/],
  ['s3://lake/dat/', {}, /s3:..lake.dat.: has no files/],
])('nuniq %s with %o', ([path, env, expected]) => {
  const { stdout, stderr } = cli([path], withKeys(env));
  expect(stdout + stderr).toMatch(expected);
});

test('the command saves to a bucket, and reads that back', () => {
  expect(cli(['s3://lake/data/long.txt', '--save', 's3://lake/out/a b+é.nuniq'], withKeys()).status).toBe(0);
  cli([file('lake/long.txt'), '--save', file('long.nuniq')]);
  cli(['merge', 's3://lake/out/*.nuniq', '--save', file('back.nuniq')], withKeys());
  expectSame(readFileSync(file('back.nuniq')), readFileSync(file('long.nuniq')));
});

test('two streams write and merge the parts of a roll-up in a bucket', async () => {
  const into = 's3://lake/streamed';
  const logs = [0, 1].map((id) => range(150).map((i) => eventAt((i * MINUTE) / 2, `u${id + i}`, `/${i % 3}`)));
  const stream = async (log) => {
    const counter = new StreamCounter({ ...QUESTION, windowMs: MINUTE, into, s3 });
    for (let i = 0; i < log.length; i += 10) await counter.addBatch(0, messagesOf(log.slice(i, i + 10), i));
    await counter.flush();
    return counter.warnings;
  };
  expect(await Promise.all(logs.map(stream))).toEqual([[], []]);
  const by = ['ts:minute', 'page'];
  expect(await bytesOf(`${into}/`, { by, s3 })).toEqual(await bytesOf(logs.flat(), { columns: 'user', by }));
});

test('a roll-up in a bucket follows objects that are added, appended to and rewritten', async () => {
  const lines = range(4).map((day) => eventsOf(new Random(day), 3000, day, 2));
  const run = (options) => rollUp('s3://lake/rolled/', { into: 's3://lake/rolled/daily', s3, ...options });
  await upload({ 'lake/rolled/a.csv': HEADER + lines[0] });
  await run(DAILY);
  await upload({ 'lake/rolled/a.csv': HEADER + lines[0] + lines[1], 'lake/rolled/b.csv': HEADER + lines[2] });
  expect((await Promise.all([run(), run()])).flatMap(({ warnings }) => warnings)).toEqual([]);
  expect(await run()).toMatchObject({ filesRead: 0, filesSkipped: 2 });
  await expectToHold('s3://lake/rolled/daily/', lines.slice(0, 3).join(''), DAILY, { s3 });
  await upload({ 'lake/rolled/b.csv': HEADER + lines[3] + lines[3] });
  await expect(run()).rejects.toThrow(/b.csv: was rewritten.*--replace 2026-01-03..2026-01-04 this once/);
  await run({ replace: '2026-01-03..2026-01-04' });
  await expectToHold('s3://lake/rolled/daily/', lines[0] + lines[1] + lines[3], DAILY, { s3 });
});

test('of many runs at once on one period, none loses its rows, and a drop binds them all', async () => {
  const into = 's3://lake/contended/';
  const lines = range(8).map((seed) => eventsOf(new Random(seed), 200));
  const paths = lines.map((own, i) => file(`contended/${i}.csv`, HEADER + own));
  await Promise.all(paths.slice(0, 4).map((path) => rollUp(path, { into, s3, ...DAILY })));
  const runs = paths.slice(4).map((path) => rollUp(path, { into, s3 }));
  await Promise.all([...runs, dropFromRollUp(into, { where: { country: 'FR' }, s3 })]);
  await expectToHold(into, lines.join('').replace(/.*,FR,.*\n/g, ''), DAILY, { s3 });
  expect(await rollUp(paths, { into, s3 })).toMatchObject({ filesRead: 0 });
});

describe('workers', () => {
  const redis = addressOf('REDIS');
  let serial = 0;
  async function workerFor({ onTestFinished }, root, options = { s3 }) {
    const queue = `s3-${process.pid}-${serial++}`;
    const worker = await startWorker({ redis, queue, root, ...options });
    onTestFinished(() => worker.close());
    return (paths, more) => scanDistributed(paths, { redis, queue, s3, ...more });
  }

  test('with no shared disk give the bytes of a local scan', async (context) => {
    const run = await workerFor(context, 's3://lake/data');
    for (const [path, options] of [
      ['t.ndjson', { columns: 'user', by: 'ts:day' }],
      ['t.parquet', {}],
      ['t.zip', { columns: 'user' }],
      ['t.csv.gz', {}],
      ['parts', { columns: 'user', by: 'day' }],
      ['odd', {}],
      ['delta', {}],
    ]) {
      const { columns, rows } = await outcomeOf(scan(file(`lake/${path}`), options));
      expect(await outcomeOf(run(`s3://lake/data/${path}`, { ...options, shardBytes: 30_000 })), path).toMatchObject({
        columns,
        rows,
      });
    }
    // From a mount of the same files.
    const mounted = await run(file('lake/t.ndjson'), { root: file('lake'), shardBytes: 30_000 });
    expect(mounted.rows).toBe(3000);
  });

  test('each fetch only their shard, of the version that the run saw', async (context) => {
    const lines = ids(400_000).join('\n');
    const server = await serve(context, { 'lake/a.txt': lines });
    const run = await workerFor(context, `${server.url}/lake`, { headers: { 'x-worker': 'yes' } });
    const scanned = await run(`${server.url}/lake/a.txt`, { shardBytes: 500_000 });
    expectSame(scanned.columns[0].sketch, (await scan(Buffer.from(lines))).columns[0].sketch);
    const sizes = server.fetched.filter(({ headers }) => headers['x-worker']).map(({ start, end }) => end - start);
    expect([Math.max(...sizes) < 501_000, sizes.reduce((a, b) => a + b) < 1.1 * lines.length]).toEqual([true, true]);
    server.intercept = ({ headers }) =>
      void (headers['x-worker'] && server.put({ 'lake/a.txt': lines.replace('7', '8') }));
    await expect(run(`${server.url}/lake/a.txt`, { shardBytes: 500_000 })).rejects.toThrow(
      refusal('INPUT', /it changed/),
    );
  });

  test('read nothing outside their root', async (context) => {
    const OUTSIDE = refusal('INPUT', /outside the worker's root/);
    const [inBucket, onDisk] = [await workerFor(context, 's3://lake/data'), await workerFor(context, file('lake'))];
    for (const path of [
      's3://lake/data-private/a.txt',
      's3://public/a.txt',
      `${endpoint}/public/a.txt`,
      file('lake/t.csv'),
    ])
      await expect(inBucket(path), path).rejects.toThrow(OUTSIDE);
    await expect(inBucket(file('data-private/a.txt', 'secret\n'), { root: file('data') })).rejects.toThrow(OUTSIDE);
    await expect(onDisk('s3://lake/data/t.csv')).rejects.toThrow(OUTSIDE);
    const server = await serve(context, { 'other/a.txt': 'a\n' });
    server.intercept = ({ key }, response) =>
      key === 'lake/a.txt' && response.writeHead(302, { location: '/other/a.txt' }).end();
    await expect((await workerFor(context, `${server.url}/lake`))(`${server.url}/lake/a.txt`)).rejects.toThrow(OUTSIDE);
  });

  test("use their own credentials, and the run's never reach Redis", async (context) => {
    const connection = new Redis(redis);
    const monitor = await connection.monitor();
    context.onTestFinished(() => [monitor, connection].map((one) => one.disconnect()));
    let seen = '';
    monitor.on('monitor', (_, args) => {
      seen += args.join(' ');
    });
    const server = await serve(context, { 'lake/a.txt': 'a\n' });
    const own = { ...server.s3, credentials: { accessKeyId: 'worker', secretAccessKey: 'x' } };
    const run = await workerFor(context, 's3://lake', { s3: own });
    const credentials = { accessKeyId: 'SECRET', secretAccessKey: 'SECRET', sessionToken: 'SECRET' };
    await run('s3://lake/a.txt', { s3: { ...server.s3, credentials }, headers: { 'x-key': 'SECRET' } });
    expect(server.requests.at(-1).headers.authorization).toMatch(/Credential=worker/);
    await expect(run(`${server.url}/lake/a.txt?sig=SECRET`)).rejects.toThrow(refusal('INPUT', /a.txt: has a query/));
    await connection.ping();
    expect([seen.includes('s3://lake/a.txt'), seen.includes('SECRET')]).toEqual([true, false]);
  });

  test('read the events of a roll-up, and of rolling counts', async ({ onTestFinished }) => {
    const queue = `s3-rolling-${process.pid}`;
    const worker = await startWorker({ redis, queue, root: 's3://lake/far', s3 });
    onTestFinished(() => worker.close());
    const lines = range(2).map((day) => eventsOf(new Random(day), 3000, 3 * day, 3).replaceAll('"a,""b"" é"', 'x'));
    const [into, options] = [file('by-workers'), { redis, queue, s3, shardBytes: 20_000, quotes: false }];
    await upload({ 'lake/far/a.csv': HEADER + lines[0] });
    await rollUpDistributed('s3://lake/far', { ...options, ...DAILY, into });
    await upload({ 'lake/far/b.csv': HEADER + lines[1] });
    const flags = ['--into', into, '--redis', redis, '--queue', queue, '--replace', '2026-01-02', '--json'];
    const { stdout } = await cliAsync(['rollup', 's3://lake/far', ...flags], AWS_VARIABLES);
    expect(JSON.parse(stdout)).toMatchObject({
      filesRead: 2,
      rows: 6000,
      periodsWritten: ['2026-01-04', '2026-01-05', '2026-01-06'],
    });
    await expectToHold(into, lines.join(''));
    // The shards' times tell a rewrite from the next batch, and their keys say how many rows a drop keeps out.
    const kept = lines[0].slice(lines[0].indexOf('\n', 50_000) + 1);
    await dropFromRollUp(into, { where: { country: 'FR' } });
    await upload({ 'lake/far/a.csv': HEADER + kept });
    await expect(rollUpDistributed('s3://lake/far', { ...options, into })).rejects.toThrow(/a\.csv: was rewritten/);
    const { droppedRows } = await rollUpDistributed('s3://lake/far', { ...options, into, onRewrite: 'recount' });
    expect(droppedRows).toBe(kept.match(/,FR,/g).length);
    await expectToHold(into, (kept + lines[1]).replace(/.*,FR,.*\n/g, ''));
    const question = {
      columns: 'user',
      by: 'ts:day',
      rolling: 3,
      where: { ts: { gte: '2026-01-04' }, country: { not: 'FR' } },
    };
    const { columns } = await outcomeOf(scan(into, question));
    expect(await outcomeOf(scanDistributed('s3://lake/far', { ...options, ...question }))).toMatchObject({ columns });
  });

  test('are started by the command', async ({ onTestFinished }) => {
    const queue = ['--redis', redis, '--queue', `s3-command-${process.pid}`];
    const worker = spawn(process.execPath, [CLI, 'worker', ...queue, '--root', 's3://lake/data/'], withKeys());
    onTestFinished(() => worker.kill('SIGKILL'));
    expect(String(await once(worker.stderr, 'data'))).toMatch(/worker ready, reading under s3:..lake.data/);
    const { stdout } = await cliAsync(['s3://lake/data/long.txt', ...queue, '--shard-bytes', '3000000'], AWS_VARIABLES);
    expect(stdout).toBe(cli([file('lake/long.txt')]).stdout);
  });
});
