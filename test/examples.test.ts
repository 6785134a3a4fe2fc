import { expect, test } from 'vitest';
import { expectNear, ids, node, range, scratch } from './support';

const file = scratch();

function run(name, args, input) {
  const { status, stdout, stderr } = node(['--import', 'tsx', `examples/${name}.mts`, ...args], { input });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

test('count-lines', () => {
  expect(run('count-lines', [file('list.txt', 'a\nb\na\n')])).toBe('2\n');
});

test('daily-buyers rolls up batches that were saved by separate runs, though they have one name', () => {
  const batch = (name, rows) => file(name, `ts,user,country,device,event\n${rows.join('\n')}`);
  const first = batch('monday/events.csv', [
    '2026-01-05,ann,US,phone,purchase',
    '2026-01-05,dee,US,tv,purchase',
    '2026-01-06,bob,US,phone,view',
  ]);
  const second = batch('sunday/events.csv', [
    '2026-01-11,ann,US,tv,purchase',
    '2026-01-11,cy,US,tv,purchase',
    '2026-01-12,ann,CA,tv,purchase',
  ]);
  run('daily-buyers', [file('daily'), first]);
  expect(run('daily-buyers', [file('daily'), second])).toBe('["2026-01-05","US"] 3\n["2026-01-12","CA"] 1\n');
});

test('weekly-retention rolls up days that were saved by separate runs', () => {
  // Each week has 35,000 users, and the second has 14,000 of the first's.
  const exports = range(14).map((day) => {
    const users = ids(5000, 5000 * (day % 7) + (day < 7 ? 0 : 21_000));
    const date = `2026-03-${String(2 + day).padStart(2, '0')}`;
    return file(`${date}.csv`, `user,ts\n${users.map((user) => `${user},${date}\n`).join('')}`);
  });
  run('weekly-retention', [file('sketches'), ...exports.slice(0, 9)]);
  const [, first, second] = run('weekly-retention', [
    file('sketches'),
    ...exports.slice(9),
    file('2026-03-02-late.csv', 'user,ts\nid-1,2026-03-02\n'),
  ])
    .split('\n')
    .map((line) => line.split('\t'));
  expect([first[0], second[0], second[3]]).toEqual(['2026-03-02', '2026-03-09', undefined]);
  for (const week of [first, second]) expectNear(Number(week[1]), 35_000, 0.02);
  expectNear(Number(second[2]), 21_000, 0.03);
  expectNear(Number.parseFloat(first[3]), 40, 0.03);
});

test('burst-monitor flags many addresses, and not many events', () => {
  const events = range(600).flatMap((second) => {
    const [count, pool] = second >= 400 && second < 420 ? [500, 1e6] : [second >= 200 && second < 220 ? 500 : 20, 300];
    return range(count).map((i) => `${new Date(1000 * second).toISOString()} address-${(second * count + i) % pool}`);
  });
  expect(run('burst-monitor', [], [...events, events[0]].join('\n'))).toMatch(
    /^1970-01-01T00:06:45.000Z burst: 2\d{3} addresses, usually 300\n1 events came too late\n$/,
  );
});
