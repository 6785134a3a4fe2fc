// How each Kafka client's messages and commits meet a StreamCounter. This is only compiled.
import type { KafkaJS } from '@confluentinc/kafka-javascript';
import type * as platformatic from '@platformatic/kafka';
import type * as kafkajs from 'kafkajs';
import type { StreamCounter } from 'nuniq/stream';

export async function withConfluentOrKafkaJs(
  counter: StreamCounter,
  consumer: KafkaJS.Consumer | kafkajs.Consumer,
  { topic, partition, messages }: KafkaJS.Batch | kafkajs.Batch,
): Promise<void> {
  await counter.addBatch(partition, messages);
  await consumer.commitOffsets(counter.offsets.map((offset) => ({ topic, ...offset })));
}

/** It gives messages one by one, so gather a partition's first. Leave its deserializers unset. */
export async function withPlatformatic(
  counter: StreamCounter,
  consumer: platformatic.Consumer,
  messages: platformatic.Message[],
): Promise<void> {
  const [{ topic, partition }] = messages;
  await counter.addBatch(partition, messages);
  const offsets = counter.offsets.map((one) => ({ ...one, topic, offset: BigInt(one.offset), leaderEpoch: -1 }));
  await consumer.commit({ offsets });
}
