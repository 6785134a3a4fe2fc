// What users do to a roll-up and its events, with the real code, and what the model then expects.
import { crc32 } from 'node:zlib';
import { parquetReadObjects } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { runScan } from '../../../lib/ask/door';
import { SketchMap } from '../../../lib/map/sketch-map';
import { dropRows } from '../../../lib/rollup/drop';
import { digestQuestion } from '../../../lib/rollup/parts/manifest';
import { questionOf } from '../../../lib/rollup/parts/question';
import { updateRollUp } from '../../../lib/rollup/update';
import { settingsOf } from '../../../lib/scan/query/settings';
import { RollUpSink } from '../../../lib/stream/into';
import { range } from '../../support';
import { Model, tokensIn } from './model';
import { EVENTS, ROLL_UP } from './store';

const START_MS = Date.UTC(2026, 0, 5);
const BUCKET_MS = { hour: 3_600_000, day: 86_400_000 };
const TENANTS = ['a', 'b', 'c'];
const PERIODS = 3;

// A run may fail because a file of events changed under it, or because it needs the user to decide.
const RIGHTFUL_FAILURES = /^\/events\/.*(no such file|changed while it was read)|counted again/;

export class World {
  /** The files of events, oldest first. Each has its own stretch of time, a third of a period long. */
  files = [];
  slots = 0;
  names = 0;
  /** How often each kind of thing has come about, to show that the seeds reach them all. */
  seen = new Map();

  constructor(scheduler, memory, { bucket, onRewrite }) {
    Object.assign(this, {
      scheduler,
      memory,
      bucket,
      random: scheduler.random,
      model: new Model(onRewrite === 'recount'),
    });
    this.question = { columns: 'user', by: [`ts:${bucket}`, 'tenant'] };
    this.options = { ...this.question, into: ROLL_UP, onRewrite, threads: 1 };
  }

  pick(items) {
    return items[this.random.below(items.length)];
  }

  count(what) {
    this.seen.set(what, 1 + (this.seen.get(what) ?? 0));
  }

  labelOf(timeMs) {
    const text = new Date(timeMs).toISOString();
    return this.bucket === 'day' ? text.slice(0, 10) : `${text.slice(0, 13)}:00`;
  }

  anyPeriodMs() {
    return START_MS + this.random.below(PERIODS) * BUCKET_MS[this.bucket];
  }

  newFact(origin, timeMs) {
    const event = { timeMs, period: this.labelOf(timeMs), tenant: this.pick(TENANTS) };
    return this.model.addFact(origin, event, this.scheduler.time);
  }

  save(file, what) {
    const lines = file.facts.map(({ timeMs, user, tenant }) => `${new Date(timeMs).toISOString()},${user},${tenant}\n`);
    this.memory.write(file.path, `ts,user,tenant\n${lines.join('')}`);
    this.scheduler.note(`${what} ${file.path}: ${file.facts.map(({ user }) => user)}`);
  }

  newPath() {
    return `${EVENTS}/${this.names++}.csv`;
  }

  addFile() {
    // Every third file lies in two periods.
    const length = BUCKET_MS[this.bucket] / 3;
    const first = START_MS + (this.slots++ + 0.5) * length;
    const ends = [first + 1000, first + length - 1000].map((timeMs) => this.newFact('file', timeMs));
    const file = { path: this.newPath(), ends, facts: [...ends] };
    file.facts.push(...range(3).map(() => this.newFactIn(file)));
    this.files.push(file);
    this.save(file, 'add');
  }

  newFactIn({ ends: [first, last] }) {
    return this.newFact('file', first.timeMs + this.random.below(last.timeMs - first.timeMs));
  }

  append() {
    const file = this.pick(this.files);
    file.facts.push(this.newFactIn(file));
    this.save(file, 'append to');
  }

  correct() {
    const file = this.pick(this.files);
    const fact = this.pick(file.facts.filter((one) => !file.ends.includes(one)));
    if (fact === undefined) return;
    file.facts = file.facts.filter((one) => one !== fact);
    this.save(file, 'correct');
    fact.correctedAt = this.scheduler.time;
  }

  rename() {
    const file = this.pick(this.files);
    this.memory.remove(file.path);
    file.path = this.newPath();
    this.save(file, 'rename to');
  }

  compactFiles() {
    if (this.files.length < 2) return;
    const place = this.random.below(this.files.length - 1);
    const [a, b] = this.files.slice(place);
    const file = { path: this.newPath(), ends: [a.ends[0], b.ends[1]], facts: [...b.facts, ...a.facts] };
    for (const { path } of this.files.splice(place, 2, file)) this.memory.remove(path);
    this.save(file, 'compact into');
  }

  expire() {
    if (this.files.length < 2) return;
    const { path, facts } = this.files.shift();
    this.memory.remove(path);
    this.scheduler.note(`expire ${path}`);
    const isOfFile = ({ origin, timeMs }) => origin === 'file' && timeMs <= Math.max(...facts.map((one) => one.timeMs));
    for (const fact of this.model.facts.filter(isOfFile)) {
      fact.expiredAt = Math.min(fact.expiredAt, this.scheduler.time);
      this.model.gapped.add(fact.period);
    }
  }

  loseIndex() {
    this.memory.remove(`${ROLL_UP}/_nuniq-files.json`);
    this.scheduler.note('lose the index');
  }

  /** Starts the folder with one part, as a stream of version 1 left it: a day, or the hours of a day. */
  addVersion1Part() {
    const question = questionOf(settingsOf(this.question));
    const manifest = JSON.stringify({ version: 1, question, reading: {} });
    const periodsMs = range(this.bucket === 'day' ? 1 : PERIODS).map((i) => START_MS + i * BUCKET_MS[this.bucket]);
    const facts = periodsMs.map((timeMs) => this.newFact('version 1', timeMs));
    const column = (name, type, dataOf) => ({ name, type, data: facts.map(dataOf), nullable: false });
    const columnData = [
      column('column', 'STRING', () => 'user'),
      column('ts', 'STRING', ({ period }) => period),
      column('tenant', 'STRING', ({ tenant }) => tenant),
      column('distinct', 'INT64', () => 1n),
      column('sketch', 'BYTE_ARRAY', ({ user }) => new SketchMap().add('', user).get('').toBuffer()),
    ];
    const bytes = Buffer.from(
      parquetWriteBuffer({ columnData, kvMetadata: [{ key: 'nuniq.rollup', value: manifest }] }),
    );
    const span = [...new Set([facts[0].period, facts.at(-1).period])].join('--').replaceAll(':', '');
    const checksum = crc32(bytes).toString(16).padStart(8, '0');
    this.memory.write(
      `${ROLL_UP}/${span}.nuniq-${digestQuestion(question, 1)}-abcdefabcdef-${checksum}.parquet`,
      bytes,
    );
    for (const fact of facts) {
      Object.assign(fact, { durableAt: 0, expiredAt: 0 });
      this.model.gapped.add(fact.period);
    }
  }

  startWriter(name, work) {
    const actor = this.scheduler.start(`${name} ${this.names++}`, work);
    actor.isMortal = true;
    return actor;
  }

  /** Returns whether the run ended with status 0. */
  async update(actor, input, more) {
    try {
      const { warnings, recounts } = await updateRollUp([input], { ...this.options, ...more });
      if (actor.isKilled) return false;
      if (warnings.length > 0) throw new Error(`a false alarm: ${warnings}`);
      if (recounts.some(({ before, after }) => after < before)) this.count('a recount that removed values');
      if (input === EVENTS) this.model.acknowledgeRun(actor.startedAt, this.scheduler.time);
      return true;
    } catch (error) {
      if (!RIGHTFUL_FAILURES.test(error.message)) throw error;
      const isAlarm = /counted again/.test(error.message);
      const hasCause = this.model.facts.some(
        ({ correctedAt, expiredAt }) => Math.min(correctedAt, expiredAt) < Infinity,
      );
      if (isAlarm && !hasCause && input === EVENTS) throw error;
      if (isAlarm) this.count('a run that left the choice to the user');
      this.scheduler.note(`${actor.name} fails: ${error.message}`);
      return false;
    }
  }

  run(more = {}) {
    return this.startWriter('run', (actor) => this.update(actor, EVENTS, more));
  }

  recount() {
    const force = this.random.below(4) === 0;
    const input = !force && this.random.below(2) === 0 ? this.pick(this.files).path : EVENTS;
    const recount = {
      period: this.labelOf(this.anyPeriodMs()),
      force,
      startedAt: this.scheduler.time,
      endedAt: Infinity,
    };
    this.model.recounts.push(recount);
    this.startWriter(`recount of ${recount.period} from ${input}${force ? ', forced,' : ''}`, async (actor) => {
      await this.update(actor, input, { replace: recount.period, force });
      if (!actor.isKilled) recount.endedAt = this.scheduler.time + 1;
    });
  }

  /** The stream writes for as long as `goesOn` says. */
  stream(goesOn = (writes) => writes < 6) {
    const settings = settingsOf({ columns: ['user'], by: 'tenant', threads: 1 }, { stream: { time: 'ts' } });
    return this.startWriter('stream', async (actor) => {
      const warn = (warning) => actor.isKilled || this.scheduler.failures.push(warning);
      const sink = new RollUpSink(ROLL_UP, { windowMs: BUCKET_MS[this.bucket] }, settings, warn);
      for (let writes = 0; goesOn(writes); writes++) {
        const fact = this.newFact('stream', this.anyPeriodMs());
        await sink.write([{ start: fact.timeMs, groups: new SketchMap().add(fact.tenant, fact.user) }]);
        if (!actor.isKilled) fact.durableAt = this.scheduler.time;
      }
    });
  }

  drop() {
    const tenant = this.pick(TENANTS);
    const before = this.labelOf(this.anyPeriodMs());
    const onTime = { [`ts:${this.bucket}`]: { lt: before } };
    const [where, matches] = this.pick([
      [{ tenant }, (fact) => fact.tenant === tenant],
      [onTime, (fact) => fact.period < before],
      [{ ...onTime, tenant }, (fact) => fact.period < before && fact.tenant === tenant],
    ]);
    const drop = { where, matches, startedAt: this.scheduler.time, endedAt: Infinity };
    this.model.drops.push(drop);
    this.startDrop(drop);
  }

  startDrop(drop) {
    return this.startWriter(`drop of ${JSON.stringify(drop.where)}`, async (actor) => {
      const { rows } = await dropRows(ROLL_UP, { where: drop.where, threads: 1 });
      if (rows > 0) this.count('a drop that removed rows');
      if (!actor.isKilled) drop.endedAt = Math.min(drop.endedAt, this.scheduler.time);
    });
  }

  read() {
    return this.scheduler.start(`reader ${this.names++}`, async (actor) => {
      const { columns } = await runScan(ROLL_UP, { by: this.question.by, threads: 1 });
      actor.tokens = new Set([...columns[0].groups.values()].flatMap((sketch) => tokensIn(sketch.toBuffer())));
      const faults = this.model.checkRead(actor.tokens, actor.startedAt, this.scheduler.time);
      this.scheduler.failures.push(...faults.map((fault) => `${actor.name}: ${fault}`));
    });
  }

  /** Reads every part's bytes with another Parquet reader, whether the part counts or not. */
  async findDroppedInBytes() {
    const tokens = new Set();
    for (const path of this.memory.pathsIn(ROLL_UP).filter((one) => one.endsWith('.parquet'))) {
      const file = new Uint8Array(this.memory.files.get(path)).buffer;
      for (const { sketch } of await parquetReadObjects({ file, utf8: false }))
        for (const token of tokensIn(sketch)) tokens.add(token);
    }
    const kept = this.model.facts.filter((fact) => tokens.has(fact.token) && this.model.isDropped(fact, Infinity));
    return kept.map(({ user }) => `dropped, and still in a part's bytes: ${user}`);
  }
}
