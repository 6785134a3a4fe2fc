// One run of a roll-up: reads what is new or changed, writes the periods that it touched, and last of all the record.
import { basename, dirname } from 'node:path';
import { SETTING_NAMES } from '../addon/parameters.js';
import { checkFlag, checkOptions } from '../checks.js';
import { badInput, badOption } from '../errors.js';
import type { FoundPart } from '../scan/input/folders.js';
import { type Item, type Listing, listInputs } from '../scan/inputs.js';
import { SERIES_NAMES } from '../scan/query/series.js';
import { SCAN_NAMES, type Settings, settingsOf } from '../scan/query/settings.js';
import type { ColumnGroups, ScanOptions } from '../scan/query/types.js';
import { checkNoWarning } from '../scan/remarks/remarks.js';
import { type Reader, scanListed } from '../scan/scan-files.js';
import { Stores } from '../scan/stores.js';
import { marksOf } from './changes.js';
import { checkInto, RollUpFolder } from './folder.js';
import { Ledger } from './ledger.js';
import { mergeInto } from './merging.js';
import { isSpanning, periodsIn } from './parts.js';
import {
  askedOf,
  checkSameQuestion,
  digestOf,
  givenOf,
  isGiven,
  type Manifest,
  optionsOf,
  optionsToRead,
  questionOf,
  READING_NAMES,
  VERSION,
} from './question.js';
import { readRecord, startOf, writeRecord } from './record.js';
import { replacedBy } from './replacing.js';
import { sharesOf } from './shares.js';
import type { RollUpOptions, RollUpResult } from './types.js';

export const ROLL_UP_NAMES = [...SCAN_NAMES.filter((name) => !SERIES_NAMES.includes(name)), 'into', 'replace', 'force'];

/** How a scan or a roll-up is run, where that is not the library's way. */
export interface Manner {
  /** For a process that has nothing else to do. */
  mayBlock?: boolean;
  /** In the place of this machine. */
  read?: Reader | undefined;
  /** In the place of the one that the options give. */
  account?: Settings['account'];
  /** Told of the files before any is read. It may throw. */
  onListed?: ((files: readonly { identity: string | undefined }[]) => void) | undefined;
}

function manifestFor(folder: string, held: Manifest | undefined, options: ScanOptions): Manifest {
  const isWhole = (isGiven(options, 'columns') || isGiven(options, 'union')) && isGiven(options, 'by');
  const reading = givenOf(options, READING_NAMES);
  if (held === undefined && !isWhole)
    throw badOption(
      `${folder}: is not a roll-up yet, so say what to count and by which period, as in -c user --by ts:day`,
    );
  // Sketches bring their own settings, which need only be fine enough.
  const inherits = held !== undefined && isGiven(options, 'union') && options.precision === undefined;
  const own = inherits ? givenOf(optionsOf(held.question), SETTING_NAMES) : {};
  const asked =
    held === undefined || isWhole
      ? questionOf(settingsOf({ ...options, ...own, ...givenOf(options, SETTING_NAMES) }))
      : askedOf(held.question, options);
  if (held !== undefined) checkSameQuestion(folder, held.question, asked, '; give no question, or another folder');
  return {
    version: VERSION,
    question: held?.question ?? asked,
    reading: held === undefined || isWhole ? reading : held.reading,
  };
}

async function listEvents(
  given: readonly Item[],
  settings: Settings,
  stores: Stores,
  folder: RollUpFolder,
  isNew: boolean,
): Promise<Listing> {
  const { store, path } = folder;
  const real = store.realPathOf ? await store.realPathOf(path).catch(() => undefined) : path.replace(/\/$/, '');
  for (const one of given) {
    if (
      typeof one === 'string' &&
      real === (store.realPathOf ? await store.realPathOf(one).catch(() => one) : one.replace(/\/$/, ''))
    )
      throw badOption(`${path}: is both the events and the roll-up; give --into a folder of its own`);
  }
  let names: Set<string> | undefined;
  function isOwn(part: FoundPart): boolean {
    names ??= new Set(folder.parts.map((own) => basename(own.path)));
    return names.has(basename(part.path)) || startOf(dirname(part.path)) === startOf(path);
  }
  const listing = await listInputs(given, settings, stores, { mayBeEmpty: !isNew, isOwn });
  const [part] = listing.parts;
  if (part !== undefined) throw badInput(`${dirname(part.path)}: is a roll-up, and a roll-up is made from events`);
  return listing;
}

export async function updateRollUp(
  given: readonly Item[],
  all: RollUpOptions,
  { mayBlock, read = scanListed, account }: Manner = {},
): Promise<RollUpResult> {
  checkOptions(all, ROLL_UP_NAMES);
  const { into, replace, force, ...options } = all;
  const path = checkInto(into);
  if (checkFlag('force', force, false) && [replace ?? []].flat().length === 0) throw badOption('force is for replace');
  const { headers, s3, signal, threads, onProgress, maxGroups, strict } = options;
  const running = { headers, s3, signal, threads, onProgress, maxGroups };
  const access = { ...settingsOf({ ...running, strict }), ...(account && { account }) };
  signal?.throwIfAborted();

  return new Stores(access, mayBlock).during(async (stores) => {
    const folder = new RollUpFolder(path, access, stores);
    const held = await folder.open();
    let manifest = manifestFor(folder.path, held, options);
    const { question } = manifest;
    const isReplaced = replacedBy(replace, question.by[0].bucket);
    const { include, exclude, ...layout } = manifest.reading;
    // These choose among a folder's files, and a file that is named is always read.
    const hasFolder = async (): Promise<boolean> => {
      for (const one of given) if (typeof one === 'string' && !('file' in (await stores.find(one)))) return true;
      return false;
    };
    const choice = (include ?? exclude) !== undefined && (await hasFolder()) && { include, exclude };
    const reading = { ...layout, ...choice, ...givenOf(options, READING_NAMES) };
    const settings = {
      ...settingsOf({ ...optionsToRead(question, reading), ...running }, { notesPeriods: true }),
      account: access.account,
    };
    // A new roll-up of sketches takes the settings that those turn out to have.
    const takesSettings = settings.isUnion && held === undefined;
    if (takesSettings) settings.named = givenOf(options, SETTING_NAMES);

    const [listing, record] = await Promise.all([
      listEvents(given, settings, stores, folder, held === undefined),
      readRecord(folder, digestOf(manifest)),
    ]);
    const periods = new Set(folder.parts.map(({ period }) => period));
    for (const part of folder.parts.filter(isSpanning))
      for (const period of periodsIn(part, question.by[0].bucket)) periods.add(period);
    const ledger = new Ledger(record, listing, periods, isReplaced);
    // Filters that ruled out folders say nothing of a run that reads no file.
    const remarks = ledger.items.length > 0 ? listing.remarks : { notices: listing.remarks.notices };
    const totals = await read({ items: ledger.items, remarks }, settings, stores);
    const { columns, rows, badRows, warnings } = totals.toResult();
    const groups = (columns as ColumnGroups[]).map((column) => column.groups);
    if (takesSettings)
      manifest = {
        ...manifest,
        question: { ...question, ...groups[0].settings, seed: String(groups[0].settings.seed) },
      };
    const digest = digestOf(manifest);
    const fresh = new Set(groups.flatMap((map) => [...sharesOf(map, question).keys()]));
    // A period gets no part if its files lack the counted column.
    const periodsOf = (path: string): string[] =>
      (totals.remarks.touched.get(path) ?? []).filter((period) => fresh.has(period));
    warnings.push(...(await ledger.settle(periodsOf, await marksOf(ledger.files, signal), stores)));
    if (strict) checkNoWarning(warnings);

    const periodsWritten = await mergeInto(folder, manifest, {
      columns: groups,
      fresh,
      isReplaced,
      mayEmpty: force === true,
      signal,
    });
    if (ledger.hasChanges) {
      const latest = await readRecord(folder, digest, record);
      ledger.applyTo(latest);
      await writeRecord(folder, digest, latest);
    }
    return { filesRead: ledger.items.length, filesSkipped: ledger.skipped, rows, badRows, periodsWritten, warnings };
  });
}
