import { test } from 'vitest';
import { scratch } from '../support';
import { examplesIn, PAGES, runExample } from '../support/docs';
import { addressOf } from './addresses';

const file = scratch();

test.each(examplesIn(PAGES).filter(({ needsServer }) => needsServer))('$page, example $number', (example) => {
  runExample(example, file, { REDIS_URL: addressOf('REDIS'), DATABASE_URL: addressOf('POSTGRES') });
});
