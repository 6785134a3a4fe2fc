// Every command takes a URL where it takes a path.
import { pathToFileURL } from 'node:url';
import { HyperLogLog, scan, UltraLogLog, union } from 'nuniq';
import { fromRedis, toRedis } from 'nuniq/interop';
import { expect, test } from 'vitest';
import { expectSame, ids, range, scratch } from '../support';
import { cliAsync, objectsOf, serve } from '../support/object-server';

const file = scratch();
const sketches = range(3).map((i) => new UltraLogLog().addAll(ids(1000, 500 * i)));
for (const [i, sketch] of sketches.entries()) file(`lake/day${i}.nuniq`, sketch.toBuffer());
file(
  'lake/e/visits.csv',
  `day,user\n${ids(900)
    .map((id, i) => `2026-01-0${1 + (i % 3)},${id.slice(0, 5)}`)
    .join('\n')}`,
);
file('lake/list.txt', ids(700).join('\n'));
file('lake/key.bin', toRedis(new HyperLogLog({ hash: 'redis' }).addAll(ids(50))));
const lake = objectsOf(file('lake'), 'lake/');

test.for([
  'count @list.txt',
  'overlap @day0.nuniq @list.txt',
  'overlap @e/visits.csv @list.txt @day1.nuniq -c user --json',
  'retention @e/visits.csv -c user --by day',
  'retention @day0.nuniq @day1.nuniq @day2.nuniq --json',
  'merge @day0.nuniq @day2.nuniq',
  'merge @day*.nuniq',
  'merge @list.txt',
  'info @day1.nuniq',
])('%s', async (line, context) => {
  const { url } = await serve(context, lake);
  async function run(root) {
    const { status, stdout, stderr } = await cliAsync(
      line.split(' ').map((word) => word.replace('@', root)),
      { AWS_ENDPOINT_URL: url },
    );
    return [status, ...[stdout, stderr].map((text) => text.replaceAll(root.replace('file://', ''), ''))];
  }
  const expected = await run(`${file('lake')}/`);
  expect(expected[0]).toBe(line === 'merge @list.txt' ? 1 : 0);
  const roots = ['s3://lake/', `${pathToFileURL(file('lake'))}/`, ...(line.includes('*') ? [] : [`${url}/lake/`])];
  expect(await Promise.all(roots.map(run))).toEqual(roots.map(() => expected));
});

test('--save and --output write to a bucket, with the care that they take on disk', async (context) => {
  const server = await serve(context, lake);
  const run = (line) => cliAsync(line.split(' '), { AWS_ENDPOINT_URL: server.url });
  const stored = (key) => server.objects.get(`lake/${key}`).bytes;
  await run('s3://lake/list.txt --save s3://lake/out/n.nuniq -o s3://lake/out/n.csv');
  expectSame(stored('out/n.nuniq'), (await scan(file('lake/list.txt'))).columns[0].sketch);
  expect(String(stored('out/n.csv'))).toBe((await run('s3://lake/list.txt --csv')).stdout);
  await run('merge s3://lake/out/n.nuniq s3://lake/day0.nuniq --save s3://lake/out/n.nuniq');
  expectSame(stored('out/n.nuniq'), union([sketches[0], sketches[0]]));
  await run('convert s3://lake/key.bin --from redis --save s3://lake/out/key.nuniq');
  expectSame(stored('out/key.nuniq'), fromRedis(lake['lake/key.bin']));

  server.put({ 'lake/many.csv': `k,v\n${ids(200_000).join(',1\n')},1` });
  await run('s3://lake/many.csv --by k -o s3://lake/out/many.csv');
  expect(String(stored('out/many.csv')).split('\n').length).toBe(200_002);

  expect((await run('s3://lake/e --save s3://lake/list.txt')).stderr).toMatch(/list.txt: is not a saved sketch/);
  expect((await run('s3://lake/e -o s3://lake/e/visits.csv')).stderr).toMatch(/is also an input/);
  expect((await run('s3://lake/list.txt --save s3://lake/e')).stderr).toMatch(/is a directory/);
  await run('rollup s3://lake/e -c user --by day:day --into s3://lake/daily');
  expect((await run('s3://lake/daily -o s3://lake/daily/n.csv')).stderr).toMatch(/is in a roll-up's folder/);
  for (const key of ['list.txt', 'e/visits.csv']) expectSame(stored(key), lake[`lake/${key}`]);
});
