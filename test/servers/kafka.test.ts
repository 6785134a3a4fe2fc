// The broker is librdkafka's mock cluster: it speaks the Kafka protocol, and is not Kafka itself.
import { spawn } from 'node:child_process';
import kafka from '@confluentinc/kafka-javascript';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bytesOf, eventAt, MINUTE } from '../stream/support';
import { node, Random, ROOT, range, scratch } from '../support';
import { addressOf } from './addresses';

const into = scratch()('minutes');
const topic = `visits-${Date.now()}`;
const patiently = { timeout: 60_000, interval: 200 };

function start() {
  const args = ['--import', 'tsx', 'examples/kafka-consumer.mts', addressOf('KAFKA'), topic, into];
  const child = spawn(process.execPath, args, { cwd: ROOT, stdio: 'ignore' });
  onTestFinished(() => child.kill('SIGKILL'));
  return child;
}

test("of two consumers one is killed and another joins, and the roll-up has a scan's bytes", async () => {
  const random = new Random(17);
  // The partitions are up to 30 minutes apart, and each is out of order within the lateness.
  const events = range(24_000).map((i) =>
    eventAt(200 * i - 10 * MINUTE * (i % 4) - random.below(30_000), `u${random.below(9000)}`, `/${random.below(20)}`),
  );
  const client = new kafka.KafkaJS.Kafka({ 'bootstrap.servers': addressOf('KAFKA'), log_level: 0 });
  const [producer, observer] = [client.producer(), client.consumer({ 'group.id': `nuniq-${topic}` })];
  await Promise.all([producer.connect(), observer.connect()]);
  onTestFinished(() => Promise.all([producer.disconnect(), observer.disconnect()]));
  const send = (values) => producer.send({ topic, messages: values.map((value, i) => ({ partition: i % 4, value })) });
  const sendEvents = (from, to) => send(events.slice(from, to).map((event) => JSON.stringify(event)));
  const committed = async () =>
    (await observer.committed(range(4).map((partition) => ({ topic, partition })))).map(({ offset }) => Number(offset));
  const allCommit = (least) => vi.waitUntil(async () => Math.min(...(await committed())) >= least, patiently);

  await send(['{"page":', null, '', '[]']);
  await sendEvents(0, 8000);
  const [killed] = [start(), start()];
  await allCommit(100);
  await sendEvents(8000, 16_000);
  await allCommit(2100);
  killed.kill('SIGKILL');
  // So the dead one's open windows must be read again.
  expect(Math.min(...(await committed()))).toBeLessThan(4000);
  await sendEvents(16_000, 24_000);
  start();
  // These close the rest, and their own window stays open.
  await send(range(4).map(() => JSON.stringify(eventAt(999 * MINUTE))));
  await allCommit(6001);

  const by = ['ts:minute', 'page'];
  expect(await committed()).toEqual([6001, 6001, 6001, 6001]);
  expect(await bytesOf(into, { by })).toEqual(await bytesOf(events, { columns: 'user', by }));
});

test("addBatch takes each client's messages, and each client takes its offsets", () => {
  expect(node(['node_modules/typescript/bin/tsc', '-p', 'examples/tsconfig.kafka.json'])).toMatchObject({
    status: 0,
    stdout: '',
  });
});
