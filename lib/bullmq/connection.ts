import type { Redis } from 'ioredis';
import { badInput, coded, codeOf, invalidOption, messageOf } from '../errors.js';
import type { QueueOptions } from './types.js';

const TIMEOUT_MS = 5000;

/** BullMQ and ioredis are optional peers, so they are loaded only when a run needs them. */
export function peers(): { bullmq: typeof import('bullmq'); ioredis: typeof import('ioredis') } {
  try {
    return { bullmq: require('bullmq'), ioredis: require('ioredis') };
  } catch (error) {
    if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
    throw coded(
      'ERR_NUNIQ_INVALID_OPTION',
      'counting on many machines needs two more packages: npm install bullmq ioredis',
      Error,
      error,
    );
  }
}

export function queueName({ queue = 'nuniq' }: QueueOptions): string {
  if (typeof queue === 'string' && /^[\w.{}-]+$/.test(queue)) return queue;
  throw invalidOption('queue', 'a name of letters, digits, dots and dashes', queue);
}

// Never the URL itself, which may hold a password.
function addressOf(url: unknown): string {
  const parsed = typeof url === 'string' && URL.canParse(url) ? new URL(url) : undefined;
  if (parsed !== undefined && /^rediss?:$/.test(parsed.protocol) && parsed.host !== '') return parsed.host;
  throw coded('ERR_NUNIQ_INVALID_OPTION', 'redis must be a URL such as redis://localhost:6379', RangeError);
}

export function unreachable(url: string, cause: unknown): Error {
  return badInput(`cannot reach Redis at ${addressOf(url)}: ${messageOf(cause) || codeOf(cause)}`, cause);
}

/** Fails within seconds if Redis does not answer. Once connected, a `patient` client outlasts any outage. */
export async function connect(url: string, patient: boolean): Promise<Redis> {
  addressOf(url);
  let connected = false;
  const client = new (peers().ioredis.Redis)(url, {
    lazyConnect: true,
    connectTimeout: TIMEOUT_MS,
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => (connected && (patient || attempt <= 6) ? Math.min(200 * attempt, 2000) : null),
    ...(patient ? {} : { commandTimeout: 6 * TIMEOUT_MS }),
  });
  let firstError: unknown;
  client.on('error', (error) => {
    firstError ??= error;
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await Promise.race([
      client.connect(),
      new Promise((_, reject) => {
        timer = setTimeout(reject, TIMEOUT_MS, new Error('it does not answer'));
      }),
    ]);
    if (firstError !== undefined) throw firstError;
  } catch (error) {
    client.disconnect();
    throw unreachable(url, firstError ?? error);
  } finally {
    clearTimeout(timer);
  }
  connected = true;
  return client;
}
