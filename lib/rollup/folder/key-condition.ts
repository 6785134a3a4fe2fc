// One condition of a drop rule, on one of the roll-up's keys.
import { namesOf, native } from '../../addon/native.js';
import type { Query, Test } from '../../addon/native-scan.js';
import { badOption, describe, inShell } from '../../errors.js';
import { LABEL_EXAMPLES, startsPeriod } from '../../period-labels.js';
import { isOrder } from '../../scan/names/reading.js';
import { partsOf, type Term } from '../../scan/names/terms.js';
import { queryOf, settingsOf } from '../../scan/query/settings.js';
import { checkZone } from '../../scan/query/zone.js';
import type { TimeBucket } from '../../types.js';
import { editOperands, findKey, type Question, signOf } from '../parts/question.js';

/** A condition as a rule's file holds it. */
export interface StoredCondition {
  column: string;
  /** The bucket that the times are compared by, if the filter named one. */
  bucket?: TimeBucket | undefined;
  relation: keyof typeof native.relations;
  operands: string[];
}

/** How much of a day, or of a part, something applies to. */
export type Share = 'none' | 'some' | 'all';

export class KeyCondition {
  /** The position of the key among the roll-up's. The first is the period. */
  readonly position: number;
  readonly test: Test;
  /** The bucket that the key is stored by, if it is a time. */
  private readonly storedBucket: TimeBucket | undefined;
  private readonly results = new Map<string, boolean>();
  private readonly shares = new Map<string, Share>();
  private compiled: Query | undefined = undefined;

  constructor(
    readonly stored: StoredCondition,
    private readonly question: Question,
  ) {
    this.position = question.by.findIndex(({ column }) => column === stored.column);
    if (this.position < 0) throw new Error(`${describe(stored.column)} is not one of the roll-up's keys`);
    this.storedBucket = question.by[this.position].bucket;
    this.test = { relation: native.relations[stored.relation], operands: stored.operands };
  }

  /** Makes a condition from one of a user's filters, and refuses one that could drop what the user did not mean. */
  static fromFilter(term: Term, test: Test, question: Question): KeyCondition {
    const key = question.by[findKey(term, question)];
    const [{ column, bucket, isList }] = partsOf(term, (name) => name === key?.column);
    if (key === undefined || isList) {
      const keys = question.by.map((one) => one.column).join(', ');
      throw badOption(`${describe(column)} is not one of the roll-up's keys, which are ${keys}`);
    }
    if (bucket !== undefined && key.bucket === undefined)
      throw badOption(`the key ${describe(key.column)} was not stored as a time, so it has no ${bucket}s`);
    if (test.operands.length === 0) throw badOption(`the filter on ${describe(term.name)} is an empty list`);
    const relation = namesOf(native.relations).find((name) => native.relations[name] === test.relation) ?? 'eq';
    const operands = [...new Set(editOperands(test, key, question).operands)].sort();
    const condition = new KeyCondition({ column: key.column, bucket, relation, operands }, question);
    condition.checkTimes();
    return condition;
  }

  /** The texts that pass, if the condition simply lists them. */
  get listed(): readonly string[] | undefined {
    return this.stored.relation === 'eq' && this.stored.bucket === undefined ? this.stored.operands : undefined;
  }

  /** Says which of the key's texts pass. */
  evaluate(texts: readonly string[]): boolean[] {
    const unknown = [...new Set(texts.filter((text) => !this.results.has(text)))];
    const labels = this.storedBucket === undefined ? [] : unknown.filter((text) => text !== '');
    const plain = this.storedBucket === undefined ? unknown : unknown.filter((text) => text === '');
    if (plain.length > 0) {
      const passes = native.passTexts(this.query, 0, plain);
      for (const [i, text] of plain.entries()) this.results.set(text, passes[i]);
    }
    if (labels.length > 0) {
      const passes = this.evaluatePeriods(labels, this.storedBucket ?? 'day');
      for (const [i, label] of labels.entries()) this.results.set(label, passes[i] === true);
    }
    return texts.map((text) => this.results.get(text) === true);
  }

  /** For a key of minutes or hours, says how many of a day's periods pass. */
  shareOfDay(day: string): Share {
    const share = this.shares.get(day) ?? this.evaluateDay(day);
    this.shares.set(day, share);
    return share;
  }

  /** Returns the periods at which the result can change, and their neighbours. Between those it is constant. */
  boundaries(): string[] {
    const { storedBucket } = this;
    if (storedBucket === undefined) return [];
    const query = { ...this.query, zone: checkZone(this.question.timeZone) };
    const compared = native.buckets[this.stored.bucket ?? storedBucket];
    return this.stored.operands.flatMap((time) =>
      native.periodsAround(query, time, compared, native.buckets[storedBucket]),
    );
  }

  /** Formats the condition as the flags that give it. */
  toString(): string {
    const { column, bucket, relation, operands } = this.stored;
    const name = bucket === undefined ? column : `${column}:${bucket}`;
    return operands.map((operand) => `--where ${inShell(name + signOf(relation) + operand)}`).join(' ');
  }

  private get query(): Query {
    this.compiled ??= { ...queryOf(settingsOf({})), tests: [this.test] };
    return this.compiled;
  }

  private evaluatePeriods(labels: readonly string[], bucket: TimeBucket): (boolean | { refusal: string })[] {
    const compared = { column: this.stored.column, bucket: native.buckets[this.stored.bucket ?? 'none'], test: 0 };
    return native.judgePeriods(this.query, { labels, bucket, zone: this.question.timeZone }, compared);
  }

  private evaluateDay(day: string): Share {
    const { bucket = this.storedBucket, relation, operands } = this.stored;
    const listsShortPeriods = !isOrder(this.test) && (bucket === 'minute' || bucket === 'hour');
    if (listsShortPeriods) {
      if (operands.some((label) => label.startsWith(day))) return 'some';
      return relation === 'eq' ? 'none' : 'all';
    }
    const [passes] = this.evaluatePeriods([day], 'day');
    if (typeof passes === 'object') return 'some';
    return passes ? 'all' : 'none';
  }

  /** A query compares a time with any other operand as text, which would let `ts<yesterday` drop everything. */
  private checkTimes(): void {
    const { storedBucket } = this;
    if (storedBucket === undefined) return;
    const { column, bucket = storedBucket, operands } = this.stored;
    const boundaries = this.boundaries();
    const isValid = (operand: string): boolean =>
      isOrder(this.test) ? boundaries.length > 0 : operand === '' || startsPeriod(operand, bucket);
    const invalid = operands.find((operand) => !isValid(operand));
    if (invalid !== undefined) {
      const expected = isOrder(this.test) ? 'a time' : `the start of a ${bucket}`;
      throw badOption(
        `the filter on ${describe(column)} needs ${expected}, as in ${LABEL_EXAMPLES[bucket]}, and got ${describe(invalid)}`,
      );
    }
    // For a query the cure takes in the period that is cut. For a drop it must leave that period out.
    for (const result of this.evaluatePeriods(boundaries, storedBucket))
      if (typeof result === 'object') throw badOption(result.refusal.replace(/([<>])=(?=[^']*'$)/, '$1'));
  }
}
