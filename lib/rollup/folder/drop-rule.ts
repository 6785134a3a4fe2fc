// A drop rule: the conditions that a row must all meet to be dropped, and the time of the drop.
//
// A rule binds, for good, every period that had begun at that time, and the rows with no time. It binds a later period
// only until that begins. So a tenant can come back, and rows from a bad clock do not block their day when it comes.
import { badOption, corrupt, messageOf } from '../../errors.js';
import { LABEL_EXAMPLES } from '../../period-labels.js';
import { dayOf, formatRuleName, isSpanning, type PartName, parseRuleName } from '../../scan/input/part-names.js';
import { settingsOf } from '../../scan/query/settings.js';
import type { ScanOptions } from '../../scan/query/types.js';
import { crc32 } from '../parts/digest.js';
import type { Question } from '../parts/question.js';
import { KeyCondition, type Share, type StoredCondition } from './key-condition.js';
import { wallClockLabel } from './wall-clock.js';

interface StoredRule {
  /** The time of the drop, in ISO 8601. */
  time: string;
  where: StoredCondition[];
}

export class DropRule {
  readonly onPeriod: KeyCondition[];
  readonly onOtherKeys: KeyCondition[];
  /** What the roll-up's clock showed at the time of the drop. */
  private readonly droppedAt: string;

  private constructor(
    /** The name of the rule's file. */
    readonly name: string,
    readonly bytes: Buffer,
    readonly time: string,
    private readonly conditions: readonly KeyCondition[],
    private readonly question: Question,
  ) {
    this.onPeriod = conditions.filter(({ position }) => position === 0);
    this.onOtherKeys = conditions.filter(({ position }) => position > 0);
    this.droppedAt = wallClockLabel(Date.parse(time), question.timeZone);
  }

  /** Makes a rule from a user's filter, with a name that sorts after those of the `existing` rules. */
  static create(where: ScanOptions['where'], question: Question, existing: readonly DropRule[]): DropRule {
    const { filtered, tests } = settingsOf({ where });
    if (tests.length === 0) throw badOption("say which rows to drop, as in --where 'ts:day<2026-01-01' (where)");
    const conditions = tests.map((test, i) => KeyCondition.fromFilter(filtered[i], test, question));
    const stored: StoredRule = { time: new Date().toISOString(), where: conditions.map((one) => one.stored) };
    const bytes = Buffer.from(`${JSON.stringify(stored)}\n`);
    const sequence = 1 + (parseRuleName(existing.at(-1)?.name ?? '')?.sequence ?? 0);
    return new DropRule(formatRuleName({ sequence, checksum: crc32(bytes) }), bytes, stored.time, conditions, question);
  }

  static parse({ name, path }: { name: string; path: string }, bytes: Buffer, question: Question): DropRule {
    try {
      if (crc32(bytes) !== parseRuleName(name)?.checksum) throw new Error('its checksum is wrong');
      const { time, where }: StoredRule = JSON.parse(String(bytes));
      const conditions = where.map((stored) => new KeyCondition(stored, question));
      return new DropRule(name, bytes, time, conditions, question);
    } catch (error) {
      const cure = 'restore it, or delete it and run its nuniq drop again';
      throw corrupt(`${path}: this drop rule is damaged, since ${messageOf(error)}; ${cure}`);
    }
  }

  /** Whether the rule drops whole periods, since it has no condition on any other key. */
  get isOnPeriodAlone(): boolean {
    return this.onOtherKeys.length === 0;
  }

  bindsForGood(period: string): boolean {
    return period <= this.droppedAt;
  }

  /** Says which of these periods meet the rule's conditions on the period. */
  matchPeriods(periods: readonly string[]): boolean[] {
    const results = this.onPeriod.map((condition) => condition.evaluate(periods));
    return periods.map((_, i) => results.every((passes) => passes[i]));
  }

  /** Says how many of a day's periods meet the conditions on the period. A longer period is its own day. */
  matchDay(day: string): Share {
    const { bucket } = this.question.by[0];
    if (day === '' || (bucket !== 'minute' && bucket !== 'hour')) return this.matchPeriods([day])[0] ? 'all' : 'none';
    const shares = this.onPeriod.map((condition) => condition.shareOfDay(day));
    if (shares.includes('none')) return 'none';
    return shares.includes('some') ? 'some' : 'all';
  }

  /** Says how many of a part's periods the rule applies to, when the roll-up's clock shows `now`. */
  reach(part: Pick<PartName, 'period' | 'last'>, now: string): Share {
    const isFree = !this.bindsForGood(part.period) && part.last <= now;
    if (isFree) return 'none';
    if (!isSpanning(part)) return this.matchPeriods([part.period])[0] ? 'all' : 'none';
    const share = this.matchDay(dayOf(part.period));
    const bindsAll = this.bindsForGood(part.last) || part.period > now;
    return share === 'all' && !bindsAll ? 'some' : share;
  }

  /** Whether this rule drops all that an earlier one does, now and at any later time. */
  covers(earlier: DropRule): boolean {
    const earlierFlags = earlier.onOtherKeys.map(String);
    if (earlier.droppedAt > this.droppedAt || !this.onOtherKeys.every((one) => earlierFlags.includes(String(one))))
      return false;
    // Both rules are constant between their boundaries, so these periods stand for all. The example serves if there are none.
    const boundaries = [...this.onPeriod, ...earlier.onPeriod].flatMap((condition) => condition.boundaries());
    const periods = ['', LABEL_EXAMPLES[this.question.by[0].bucket], ...boundaries];
    const own = this.matchPeriods(periods);
    return earlier.matchPeriods(periods).every((matches, i) => own[i] || !matches);
  }

  /** Formats the rule as the flags that give it. */
  toString(): string {
    return this.conditions.join(' ');
  }
}
