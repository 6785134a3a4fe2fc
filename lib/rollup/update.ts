// `rollUp`: checks the options, and starts a run.
import { checkChoice, checkFlag, checkOptions } from '../checks.js';
import { badOption } from '../errors.js';
import type { Item } from '../scan/inputs.js';
import { SERIES_NAMES } from '../scan/query/series.js';
import { SCAN_NAMES, type Settings, settingsOf } from '../scan/query/settings.js';
import { type Reader, scanListed } from '../scan/scan-files.js';
import { Stores } from '../scan/stores.js';
import { checkFolderOption, RollUpFolder } from './folder/folder.js';
import { REWRITE_POLICIES } from './parts/manifest.js';
import { Run } from './run/run.js';
import type { RollUpOptions, RollUpResult } from './run/types.js';

export const ROLL_UP_NAMES = [
  ...SCAN_NAMES.filter((name) => !SERIES_NAMES.includes(name)),
  'into',
  'replace',
  'force',
  'onRewrite',
];

/** How a scan or a roll-up is run, where that is not the library's way. */
export interface Manner {
  /** For a process that has nothing else to do. */
  mayBlock?: boolean;
  /** Reads the files on BullMQ workers instead of in this process. */
  read?: Reader | undefined;
  /** Takes the place of the account that the options give. */
  account?: Settings['account'];
  /** Told of the files before any is read. It may throw. */
  onListed?: ((files: readonly { identity: string | undefined }[]) => void) | undefined;
}

export async function updateRollUp(
  inputs: readonly Item[],
  all: RollUpOptions,
  { mayBlock, read = scanListed, account }: Manner = {},
): Promise<RollUpResult> {
  checkOptions(all, ROLL_UP_NAMES);
  const { into, replace, force: givenForce, onRewrite: givenPolicy, ...options } = all;
  const path = checkFolderOption('into', into);
  const force = checkFlag('force', givenForce, false);
  if (force && [replace ?? []].flat().length === 0) throw badOption('force is for replace');
  const onRewrite = givenPolicy === undefined ? undefined : checkChoice('onRewrite', givenPolicy, REWRITE_POLICIES);
  const { headers, s3, signal, threads, onProgress, maxGroups, strict } = options;
  const runtime = settingsOf({ headers, s3, signal, threads, onProgress, maxGroups, strict });
  if (account !== undefined) runtime.account = account;
  const request = { inputs, options, replace, force, onRewrite, runtime, read };
  return new Stores(runtime, mayBlock).during((stores) =>
    new Run(request, RollUpFolder.at(path, stores), stores).run(),
  );
}
