// `dropFromRollUp`: writes a rule, which takes effect at once, and then removes the rule's rows from the parts.
import { checkFlag, checkOptions } from '../checks.js';
import { badInput, withSentence } from '../errors.js';
import { groupBy } from '../group-by.js';
import type { FoundPart } from '../scan/input/folders.js';
import { mapInOrder } from '../scan/input/in-order.js';
import { dayOf } from '../scan/input/part-names.js';
import { settingsOf } from '../scan/query/settings.js';
import type { ScanOptions } from '../scan/query/types.js';
import { Stores } from '../scan/stores.js';
import { DropRule } from './folder/drop-rule.js';
import { DropRules } from './folder/drop-rules.js';
import { checkFolderOption, RollUpFolder } from './folder/folder.js';
import type { Snapshot } from './folder/snapshot.js';
import { decodeParts, type Runtime } from './parts/part-reader.js';
import type { Question } from './parts/question.js';
import { SourceIndex } from './sources/source-index.js';
import type { Manner } from './update.js';
import { untilSettled } from './writing/attempts.js';
import { enforceRules } from './writing/enforce-rules.js';
import { loadWholeParts } from './writing/live-parts.js';
import { RollUpWriter } from './writing/writer.js';

/** Options for `dropFromRollUp`. */
export interface DropOptions extends Pick<ScanOptions, 's3' | 'threads' | 'signal'> {
  /** The rows to drop, by the roll-up's keys. A filter on the time must take whole periods. */
  where: NonNullable<ScanOptions['where']>;
  /** Only says what would be dropped. */
  dryRun?: boolean | undefined;
}

/** What `dropFromRollUp` removed, or would remove. */
export interface DropResult {
  /** The number of the roll-up's rows. A row is one column's sketch for one period and key. */
  rows: number;
  /** The labels of the periods that had such rows. */
  periods: string[];
}

// Each holds a whole day's parts in memory.
const DAYS_AT_ONCE = 2;

/** Counts the rows that a rule would drop, day by day. */
class Preview {
  /** The number of rows in each period that has any. */
  readonly rows = new Map<string, number>();
  private readonly daysDone = new Set<string>();
  private readonly own: DropRules;

  constructor(
    rule: DropRule,
    private readonly question: Question,
    private readonly runtime: Runtime,
  ) {
    this.own = new DropRules([rule], question);
  }

  /** Returns undefined if a writer took a part away. The days that are left then need a new snapshot. */
  async count(snapshot: Snapshot): Promise<true | undefined> {
    const parts = snapshot.current();
    this.own.prepareFor(parts.map(({ period }) => period));
    const bound = parts.filter((part) => !this.daysDone.has(dayOf(part.period)) && this.own.reach(part) !== 'none');
    const days = [...groupBy(bound, ({ period }) => dayOf(period))];
    await mapInOrder(days, DAYS_AT_ONCE, ([day, own]) => this.countDay(day, own, snapshot.rules));
    return days.every(([day]) => this.daysDone.has(day)) || undefined;
  }

  private async countDay(day: string, parts: readonly FoundPart[], earlier: DropRules): Promise<void> {
    this.runtime.signal?.throwIfAborted();
    // A damaged part can still expire, so it is only left out of the count.
    let damaged = 0;
    const loaded = await loadWholeParts(parts, () => damaged++);
    if (loaded.length + damaged < parts.length) return;
    const all = await decodeParts(loaded, this.question, this.runtime);
    for (const period of all.periods()) {
      const rows = all.get(period);
      earlier.filter(period, rows);
      const before = rows.size;
      this.own.filter(period, rows);
      if (rows.size < before) this.rows.set(period, before - rows.size);
    }
    this.daysDone.add(day);
  }
}

async function drop(folder: RollUpFolder, { where, dryRun }: DropOptions, runtime: Runtime): Promise<DropResult> {
  const indexFile = await SourceIndex.readFile(folder);
  const opened = await folder.openForWriting();
  if (opened.manifest === undefined) throw badInput(`${folder.path}: is not a roll-up`);
  const { question } = opened.manifest;
  const snapshot = await folder.takeSnapshot(question, opened.contents);
  const rule = DropRule.create(where, question, snapshot.rules.all);

  const preview = new Preview(rule, question, runtime);
  if (!(await preview.count(snapshot)))
    await untilSettled(folder.path, async () => preview.count(await folder.takeSnapshot(question)));
  const rows = [...preview.rows.values()].reduce((sum, count) => sum + count, 0);
  const result = { rows, periods: [...preview.rows.keys()].sort() };
  if (dryRun) return result;

  const writer = await RollUpWriter.open(folder, opened, opened.manifest, runtime, true);
  await writer.publishRule(rule);
  const covered = snapshot.rules.all.filter((earlier) => rule.covers(earlier));
  await writer.remove(covered.map(({ name }) => ({ path: folder.pathOf(name) })));
  const index = SourceIndex.parse(indexFile, question);
  const [damage] = await enforceRules(writer, index, (day) => rule.matchDay(day) !== 'none');
  // A writer that was killed may have left dropped rows in a temporary file. One that is still running writes it again.
  await writer.remove((await folder.list()).temporaries);
  if (damage === undefined) return result;
  damage.message = withSentence(
    damage.message,
    'The rows no longer count, but may still be in that part until this drop is run again',
  );
  throw damage;
}

export async function dropRows(
  given: unknown,
  options: DropOptions,
  { mayBlock, account }: Manner = {},
): Promise<DropResult> {
  const path = checkFolderOption('the path', given);
  checkOptions(options, ['where', 'dryRun', 's3', 'threads', 'signal']);
  const { where, s3, threads, signal } = options;
  const dryRun = checkFlag('dryRun', options.dryRun, false);
  const runtime = settingsOf({ s3, threads, signal });
  if (account !== undefined) runtime.account = account;
  signal?.throwIfAborted();
  return new Stores(runtime, mayBlock).during((stores) =>
    drop(RollUpFolder.at(path, stores), { where, dryRun }, runtime),
  );
}
