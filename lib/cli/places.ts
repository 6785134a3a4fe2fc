// How the command reaches what is not on this machine.
import { codeOf } from '../errors.js';
import type { S3Credentials } from '../scan/input/remote/access.js';
import { S3Account } from '../scan/input/remote/s3/account.js';
import { type Extras, type Settings, settingsOf } from '../scan/query/settings.js';
import type { ScanOptions } from '../scan/query/types.js';
import { Stores } from '../scan/stores.js';

const PROVIDER = '@aws-sdk/credential-provider-node';

function installedProvider(): (() => Promise<S3Credentials>) | undefined {
  try {
    require.resolve(PROVIDER);
  } catch (error) {
    if (codeOf(error) === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
  return require(PROVIDER).defaultProvider();
}

/** One for the process, so that credentials and regions are found once. */
export const account = new S3Account({}, installedProvider);

export const settingsFor = (options: ScanOptions, extras?: Extras): Settings => ({
  ...settingsOf(options, extras),
  account,
});

export const withStores = <T>(work: (stores: Stores) => Promise<T>): Promise<T> =>
  new Stores({ headers: {}, account, signal: undefined, threads: 1 }, true).during(work);
