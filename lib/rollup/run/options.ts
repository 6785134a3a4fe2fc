// Combines a run's options with what the roll-up remembers.
import { SETTING_NAMES } from '../../addon/parameters.js';
import { badOption } from '../../errors.js';
import type { Item } from '../../scan/inputs.js';
import { settingsOf } from '../../scan/query/settings.js';
import type { ScanOptions } from '../../scan/query/types.js';
import type { Stores } from '../../scan/stores.js';
import { type Manifest, type RewritePolicy, VERSION } from '../parts/manifest.js';
import {
  askedOf,
  checkSameQuestion,
  givenOf,
  isGiven,
  optionsOf,
  questionOf,
  READING_NAMES,
} from '../parts/question.js';

/** Returns the manifest that the roll-up has after this run. `held` is the one that it has now, unless it is new. */
export function chooseManifest(
  folder: string,
  held: Manifest | undefined,
  options: ScanOptions,
  onRewrite: RewritePolicy | undefined,
): Manifest {
  const hasQuestion = (isGiven(options, 'columns') || isGiven(options, 'union')) && isGiven(options, 'by');
  if (held === undefined && !hasQuestion)
    throw badOption(
      `${folder}: is not a roll-up yet, so say what to count and by which period, as in -c user --by ts:day`,
    );
  // Sketches bring their own settings, which need only be fine enough.
  const inherits = held !== undefined && isGiven(options, 'union') && options.precision === undefined;
  const inherited = inherits ? givenOf(optionsOf(held.question), SETTING_NAMES) : {};
  const asked =
    held === undefined || hasQuestion
      ? questionOf(settingsOf({ ...options, ...inherited, ...givenOf(options, SETTING_NAMES) }))
      : askedOf(held.question, options);
  // Such a roll-up keeps null words, whether or not that is said.
  if (held?.hasVersion1Defaults && !held.question.nulls.includes(''))
    asked.nulls = asked.nulls.filter((text) => text !== '');
  if (held !== undefined) checkSameQuestion(folder, held.question, asked, '; give no question, or another folder');
  return {
    version: VERSION,
    question: held?.question ?? asked,
    reading: held === undefined || hasQuestion ? givenOf(options, READING_NAMES) : held.reading,
    onRewrite: onRewrite ?? held?.onRewrite,
    hasVersion1Defaults: held?.hasVersion1Defaults,
  };
}

/** Returns the options about files for this run's inputs. */
export async function chooseReading(
  given: readonly Item[],
  defaults: ScanOptions,
  options: ScanOptions,
  stores: Stores,
): Promise<ScanOptions> {
  const { include, exclude, ...parsing } = defaults;
  // These choose among a folder's files, and a file that is named is always read.
  async function hasFolder(): Promise<boolean> {
    for (const one of given) if (typeof one === 'string' && !('file' in (await stores.find(one)))) return true;
    return false;
  }
  const takesChoice = (include ?? exclude) !== undefined && (await hasFolder());
  return { ...(takesChoice ? defaults : parsing), ...givenOf(options, READING_NAMES) };
}
