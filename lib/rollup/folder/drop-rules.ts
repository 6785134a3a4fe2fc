// All of a roll-up's drop rules, as they bind at one moment.
//
// Every writer filters its rows by the rules that it knows, and stores their digest in the part. A part whose digest is
// not the current one is stale: it may still hold dropped rows, so a reader filters it, and a drop rewrites it.
import { native } from '../../addon/native.js';
import type { KeyWatch } from '../../addon/native-scan.js';
import { groupBy } from '../../group-by.js';
import { dayOf, type PartName } from '../../scan/input/part-names.js';
import { digestOf } from '../parts/digest.js';
import type { Trailer } from '../parts/part-bytes.js';
import type { PeriodRows } from '../parts/period-rows.js';
import { type Question, splitKey } from '../parts/question.js';
import type { DropRule } from './drop-rule.js';
import type { Share } from './key-condition.js';
import { wallClockLabel } from './wall-clock.js';

type Span = Pick<PartName, 'period' | 'last'>;

/** A group's key, and the text of each of its parts. */
interface SplitKey {
  key: string;
  texts: string[];
}

export class DropRules {
  private readonly now: string;
  private readonly digests = new Map<string, string>();

  /** The rules come in the order of their names. */
  constructor(
    readonly all: readonly DropRule[],
    private readonly question: Question,
  ) {
    this.now = all.length === 0 ? '' : wallClockLabel(Date.now(), question.timeZone);
  }

  equals(other: DropRules): boolean {
    return this.all.length === other.all.length && this.all.every(({ name }, i) => name === other.all[i].name);
  }

  /** Evaluates the rules for many periods at once, which is faster than when each is first asked about. */
  prepareFor(periods: readonly string[]): void {
    for (const rule of this.all) if (rule.onPeriod.length > 0) rule.matchPeriods(periods);
  }

  /** Whether no row of this period can ever count again, so that it needs no part. */
  hasRemoved(period: string): boolean {
    return this.all.some((rule) => rule.isOnPeriodAlone && rule.bindsForGood(period) && rule.matchPeriods([period])[0]);
  }

  /** Says, from a part's name alone, how many of its rows the rules can drop. */
  reach(part: Span): Share {
    let most: Share = 'none';
    for (const rule of this.all) {
      const share = rule.reach(part, this.now);
      if (share === 'all' && rule.isOnPeriodAlone) return 'all';
      if (share !== 'none') most = 'some';
    }
    return most;
  }

  /** Returns the digest for a part of this period. It covers only the rules that match some of the period's day. */
  digestFor(period: string): string {
    const day = dayOf(period);
    let digest = this.digests.get(day);
    if (digest === undefined) {
      const names = this.all.filter((rule) => rule.matchDay(day) !== 'none').map(({ name }) => name);
      digest = names.length === 0 ? '' : digestOf(names);
      this.digests.set(day, digest);
    }
    return digest;
  }

  isStale(part: Span, { rules }: Pick<Trailer, 'rules'>): boolean {
    return this.reach(part) !== 'none' && rules !== this.digestFor(part.period);
  }

  /** Returns those of a period's keys that the rules drop. `listKeys` is called only if a rule binds the period. */
  findDropped(period: string, listKeys: () => string[]): string[] {
    const binding = this.all.filter((rule) => rule.reach({ period, last: period }, this.now) !== 'none');
    if (binding.length === 0) return [];
    if (binding.some((rule) => rule.isOnPeriodAlone)) return listKeys();
    const keys = listKeys().map((key) => ({ key, texts: splitKey(key, this.question) }));
    // With an index on each key, a rule for one tenant costs the same however many tenants there are.
    const indexes: Map<string, SplitKey[]>[] = [];
    const dropped = new Set<string>();
    for (const { onOtherKeys } of binding) {
      const { position = 0, listed } = onOtherKeys.find((condition) => condition.listed !== undefined) ?? {};
      if (listed !== undefined) indexes[position] ??= groupBy(keys, ({ texts }) => texts[position]);
      let matching = listed?.flatMap((text) => indexes[position].get(text) ?? []) ?? keys;
      for (const condition of onOtherKeys) {
        const passes = condition.evaluate(matching.map(({ texts }) => texts[condition.position]));
        matching = matching.filter((_, i) => passes[i]);
      }
      for (const { key } of matching) dropped.add(key);
    }
    return [...dropped];
  }

  /** Deletes the rows that the rules drop, and returns their keys. */
  filter(period: string, rows: PeriodRows): string[] {
    const dropped = this.findDropped(period, () => rows.keys());
    for (const key of dropped) rows.delete(key);
    return dropped;
  }

  /** Returns watches that make a scan report its rows under every key that a rule on other keys could drop. */
  keyWatches(): KeyWatch[] {
    const conditions = this.all
      .filter((rule) => !rule.isOnPeriodAlone)
      .map(({ onOtherKeys }) => onOtherKeys.find((condition) => condition.listed !== undefined));
    const listing = conditions.filter((condition) => condition !== undefined);
    if (listing.length < conditions.length) return [{ part: 0, relation: native.relations.not, operands: [] }];
    return Array.from(
      groupBy(listing, ({ position }) => position),
      ([part, same]) => ({ part, relation: native.relations.eq, operands: same.flatMap(({ test }) => test.operands) }),
    );
  }
}
