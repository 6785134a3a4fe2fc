import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { scan, UltraLogLog } from 'nuniq';
import { scanDistributed, startWorker } from 'nuniq/bullmq';
import { afterAll, afterEach, beforeEach, expect, test, vi } from 'vitest';
import { CLI, cli, expectSame, ids, Random, range, refusal, scratch } from '../support';
import { csvOf, duckDb, ndjsonOf, questionOf, rowsOf, sql, TABLE_TYPES } from '../support/questions';
import { zipOf } from '../support/zip';
import { addressOf } from './addresses';

const redis = addressOf('REDIS');
const connection = new Redis(redis, { maxRetriesPerRequest: null });
afterAll(() => connection.disconnect());

const file = scratch();
const root = file('data');
const lines = file('data/list.txt', `\ufeff${ids(200_000).join('\r\n')}`);
const rows = range(60_000).map((i) => ({ page: `/p${i % 20}`, user: `u${i % 17_000}` }));
const ndjson = file('data/events.ndjson', rows.map((row) => JSON.stringify(row)).join('\n'));
const csv = file('data/events.csv', `page,user\n${rows.map(({ page, user }) => `${page},"${user}\n"`).join('\n')}`);
// Slow enough to be caught in the middle.
const slow = file('data/slow.gz', Buffer.concat(Array(150).fill(gzipSync(ids(200_000, 1e6).join('\n')))));

let [queue, watcher, workers, serial] = ['', undefined, [], 0];
beforeEach(() => {
  queue = `test-${process.pid}-${serial++}`;
  watcher = new Queue(queue, { connection });
});
afterEach(async () => {
  for (const worker of workers.splice(0)) worker.kill('SIGKILL');
  await watcher.close();
});

const queueFlags = () => ['--redis', redis, '--queue', queue, '--root', root];

async function spawnWorker() {
  const worker = spawn(process.execPath, [CLI, 'worker', ...queueFlags(), '--stall-ms', '500']);
  workers.push(worker);
  expect(String(await once(worker.stderr, 'data'))).toMatch(/worker ready/);
  return worker;
}

const run = (paths, options) => scanDistributed(paths, { redis, queue, ...options });
const until = (check) => vi.waitUntil(check, { timeout: 20_000, interval: 5 });
const jobKeys = () => connection.keys(`bull:${queue}:*-*-*`);

function expectSameResult(actual, expected) {
  expect([actual.rows, actual.columns.map(({ name }) => name)]).toEqual([
    expected.rows,
    expected.columns.map(({ name }) => name),
  ]);
  for (const [i, { sketch, groups }] of actual.columns.entries()) {
    expectSame(sketch ?? groups, expected.columns[i].sketch ?? expected.columns[i].groups);
  }
}

test('the result is that of a local run, and no job is left', async () => {
  await Promise.all([spawnWorker(), spawnWorker()]);
  for (const [paths, options] of [
    [lines, { sketch: 'hll', seed: 2n ** 63n }],
    [[ndjson, csv], {}],
    [[csv, ndjson], { columns: 'user', by: 'page', precision: 10 }],
    [csv, { quotes: false, skipBadRows: true }],
  ]) {
    expectSameResult(await run(paths, { ...options, shardBytes: 20_000 }), await scan(paths, options));
  }
  expect(await jobKeys()).toEqual([]);
});

test('questions, folders and roll-ups give the bytes of a local run', async () => {
  await spawnWorker();
  const random = new Random(3);
  const table = rowsOf(random, 900);
  file('data/lake/part=a/t.csv', csvOf(table.slice(0, 300)));
  const late = file('data/lake/part=b/t.ndjson', ndjsonOf([...table.slice(300), { extra: 1, Extra: 2 }]));
  const stored = file(
    'data/stored.ndjson',
    ndjsonOf(
      range(300).map((i) => ({
        k: i % 7,
        s: new UltraLogLog({ precision: i === 200 ? 9 : 16 }).addAll(ids(50, 9 * i)),
      })),
    ),
  );
  for (const i of range(40)) file(`data/odd/${i}.csv`, i === 7 ? '' : i % 2 ? 'id,k\n1.0,a\nNULL,a\n' : 'id,n\n1\n');
  const hours = file('data/hours.ndjson');
  cli([late, '-c', 'user', '-c', 'product', '--by', 'ts:hour', '--with-sketches', '-o', hours]);
  const parquet = file('data/t.parquet');
  const many = `SELECT t.* FROM read_ndjson(${sql(late)}, columns = ${TABLE_TYPES}) t, range(40)`;
  await (await duckDb()).run(`COPY (${many}) TO ${sql(parquet)} (ROW_GROUP_SIZE 2048, COMPRESSION uncompressed)`);
  for (const [paths, options] of [
    ...range(4).map(() => [parquet, questionOf(random).options]),
    ...range(12).map(() => [file('data/lake'), questionOf(random).options]),
    [file('data/lake'), { columns: ['user', 'extra'], by: ['part', 'ts:month'] }],
    [file('data/lake'), { where: { part: 'c' } }],
    [late, {}],
    [file('data/lake/**/t.*'), { columns: 'amount', include: '*.csv', integers: true, nulls: '1', skipBadRows: true }],
    [file('data/odd'), { columns: 'id', by: 'k', asText: true }],
    [hours, { union: 'sketch', by: 'ts:day', timeZone: 'Europe/Paris' }],
    [stored, { union: 's', by: 'k' }],
  ]) {
    const [remote, local] = [await run(paths, { ...options, shardBytes: 20_000 }), await scan(paths, options)];
    expectSameResult(remote, local);
    expect(remote.warnings).toEqual(local.warnings);
  }
  await expect(run(file('data/odd'), { columns: 'id' })).rejects.toEqual(refusal('INPUT', /--integers.*--as-text/));
  await expect(run(file('data/odd'), { strict: true, asText: true })).rejects.toEqual(refusal('INPUT', /strict/));
  await expect(run(csv, { by: 'tz:day', queue: 'unserved' })).rejects.toEqual(refusal('INPUT', /no column "tz"/));
});

test('nested events, logs and zip files count as they do here', async () => {
  const worker = await startWorker({ redis, queue, root });
  const rows = ids(3000).map((id, i) => ({ k: i % 3, items: [{ id }], props: JSON.stringify({ id }) }));
  const nested = file('data/nested.ndjson', rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
  const log = ids(3000).map((id, i) => (i % 1000 ? `${id} x\n` : `#Fields: ${i ? 'b a' : 'a b'}\n`));
  for (const [path, options] of [
    [nested, { unnest: 'items', columns: ['id', 'props.id'], by: 'k' }],
    [nested, { columns: 'id' }],
    [file('data/wrapped.json', JSON.stringify({ rows }, null, 1)), { unnest: 'rows', columns: 'items[].id' }],
    [file('data/headed.log', log.join('')), { columns: 'a' }],
    [file('data/headed.log'), { logFormat: '$a $b', columns: 'a' }],
    [file('data/all.zip', zipOf({ 'a.log': log.join(''), 'b.csv': 'a,b\n1,2\n' })), { columns: 'a' }],
  ]) {
    const [remote, local] = [await run(path, { ...options, shardBytes: 5000 }), await scan(path, options)];
    expect(local.rows).toBeGreaterThan(2900);
    expectSameResult(remote, local);
    expect(remote.warnings).toEqual(local.warnings);
  }
  await worker.close();
});

test('merges form a tree', async () => {
  const pending = run(lines, { shardBytes: 1024, waitMs: 60_000 });
  await until(async () => (await watcher.getWaitingCount()) > 1500);
  const merges = await watcher.getWaitingChildren();
  expect(Math.max(...merges.map(({ data }) => data.children.length))).toBe(32);
  const worker = await startWorker({ redis, queue, root });
  expectSameResult(await pending, await scan(lines));
  await worker.close();
});

test('the command line prints and saves the same', async () => {
  await spawnWorker();
  const args = [ndjson, '-c', 'user', '--by', 'page', '--json', '--save'];
  const remote = cli([...args, file('remote'), ...queueFlags(), '--shard-bytes', '100000']);
  expect(remote).toMatchObject({ status: 0, stdout: cli([...args, file('local')]).stdout });
  expectSame(readFileSync(file('remote')), readFileSync(file('local')));
});

test.each([
  ['is killed mid-job', 'SIGKILL'],
  ['freezes mid-job and later finishes it a second time', 'SIGSTOP'],
])('a worker %s', async (_, signal) => {
  const first = await spawnWorker();
  const pending = run([slow, lines]);
  await until(async () => (await watcher.getActiveCount()) === 1);
  first.kill(signal);
  const [job] = await watcher.getActive();
  expect(job.data.shard.name).toBe(slow);
  await spawnWorker();
  await until(async () => (await watcher.getJob(job.id)).attemptsStarted === 2);
  first.kill('SIGCONT');
  expectSameResult(await pending, await scan([slow, lines]));
});

test('a shard that fails for good fails the run, and is named', async () => {
  await spawnWorker();
  const broken = file('data/broken.ndjson', `${readFileSync(ndjson)}\n{"page":\n`);
  await expect(run([ndjson, broken], { shardBytes: 20_000 })).rejects.toEqual(
    refusal('INPUT', /broken\.ndjson, from byte \d+: line \d+/),
  );
  expect(await jobKeys()).toEqual([]);
  await expect(run(ndjson, { columns: 'usr' })).rejects.toEqual(refusal('INPUT', /no column "usr"/));
});

test('a worker reads only under its root', async () => {
  await spawnWorker();
  const outside = file('data-outside/secret.txt', 'a\n');
  symlinkSync(outside, file('data/link.txt'));
  for (const [path, options] of [[outside], [outside, { root }], [file('data/link.txt')]]) {
    await expect(run(path, options)).rejects.toEqual(refusal('INPUT', /outside the worker's root/));
  }
});

test('no worker gives a message, and an abort stops the wait', async () => {
  await expect(run(lines, { waitMs: 300 })).rejects.toEqual(refusal('INPUT', /no worker.*nuniq worker/));
  await expect(run(lines, { signal: AbortSignal.timeout(300) })).rejects.toMatchObject({ name: 'TimeoutError' });
  expect(await jobKeys()).toEqual([]);
});

test('an unreachable Redis gives a message, without the password', async () => {
  const silent = createServer().listen(0, '127.0.0.1');
  await once(silent, 'listening');
  const url = `redis://:secret@127.0.0.1:${silent.address().port}`;
  const message = /^(nuniq: )?cannot reach Redis at 127\.0\.0\.1:\d+: /;
  await expect(run(lines, { redis: url })).rejects.toEqual(refusal('INPUT', message));
  silent.close();
  for (const args of [[lines], ['worker']]) {
    const { status, stderr } = cli([...args, '--redis', url]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(stderr).not.toContain('secret');
  }
});
