import { test } from 'vitest';
import { scratch } from '../support';
import { EVENTS, examplesIn, PAGES, runExample } from '../support/docs';
import { addressOf } from './addresses';
import { endpoint, upload } from './bucket';

const file = scratch();
await upload(Object.fromEntries(Object.entries(EVENTS).map(([name, text]) => [`lake/${name}`, text])));

test.each(examplesIn(PAGES).filter(({ needsServer }) => needsServer))('$page, example $number', (example) => {
  runExample(example, file, { REDIS_URL: addressOf('REDIS'), DATABASE_URL: addressOf('POSTGRES'), S3_URL: endpoint });
});
