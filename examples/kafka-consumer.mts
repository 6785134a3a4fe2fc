// Counts each page's users by the minute, from a topic of {"ts": …, "page": "/", "user": "ann"}, into a roll-up.
// Run as many as you like, and kill any at any moment. Then ask, for instance: nuniq FOLDER --by ts:day
//   npm install --no-save @confluentinc/kafka-javascript
//   npx tsx examples/kafka-consumer.mts BROKER TOPIC FOLDER
import kafka from '@confluentinc/kafka-javascript';
import { StreamCounter } from 'nuniq/stream';

const [broker, topic, into] = process.argv.slice(2);
const counter = new StreamCounter({
  ...{ column: 'user', by: 'page', time: 'ts', skipBadRows: true },
  ...{ windowMs: 60_000, latenessMs: 30_000, into },
});

const consumer = new kafka.KafkaJS.Kafka().consumer({
  'bootstrap.servers': broker,
  'group.id': `nuniq-${topic}`,
  'auto.offset.reset': 'earliest',
  'enable.auto.commit': false, // only the counter knows what is safe
  'session.timeout.ms': 6000,
  'heartbeat.interval.ms': 1000,
  'js.consumer.max.batch.size': 1000,
  // By default a rebalance takes all partitions away, and then gives the whole new list.
  rebalance_cb(event: { code: number }, partitions: { partition: number }[]) {
    const isGiven = event.code === kafka.CODES.ERRORS.ERR__ASSIGN_PARTITIONS;
    counter.assign(isGiven ? partitions.map(({ partition }) => partition) : []);
  },
});

// A commit that fails only means that more is read again after a crash.
async function commit(): Promise<void> {
  const offsets = counter.offsets.map((offset) => ({ topic, ...offset }));
  if (offsets.length > 0) await consumer.commitOffsets(offsets).catch((error) => console.error(String(error)));
}

await consumer.connect();
await consumer.subscribe({ topic });
await consumer.run({
  eachBatch: async ({ batch, isStale }) => (isStale() ? undefined : counter.addBatch(batch.partition, batch.messages)),
});
setInterval(commit, 1000);
