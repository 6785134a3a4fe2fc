// A plain model of what a roll-up must hold. Every event has a user of its own, called a fact here, so a sketch's tokens
// show exactly which events it has. Times are the scheduler's.
import { UltraLogLog } from 'nuniq';

const HEADER_BYTES = 32;
const NEVER = Infinity;

export function tokensIn(stored) {
  const bytes = Buffer.from(stored);
  return Array.from({ length: (bytes.length - HEADER_BYTES) / 4 }, (_, i) => bytes.readUInt32LE(HEADER_BYTES + 4 * i));
}

export class Model {
  facts = [];
  drops = [];
  /** The runs with `replace`. */
  recounts = [];
  /** The periods that hold values which no file can give again, so that a recount cannot put them right. */
  gapped = new Set();

  constructor(recountsByItself) {
    this.recountsByItself = recountsByItself;
  }

  /** `origin` is 'file', 'stream' or 'version 1'. */
  addFact(origin, { timeMs, period, tenant }, addedAt) {
    const user = `u${this.facts.length}`;
    const [token] = tokensIn(new UltraLogLog().add(user).toBuffer());
    const fact = { user, token, origin, timeMs, period, tenant, addedAt };
    Object.assign(fact, { durableAt: NEVER, correctedAt: NEVER, expiredAt: NEVER, removedAt: NEVER });
    this.facts.push(fact);
    return fact;
  }

  /** A run over all the files has ended with status 0. */
  acknowledgeRun(startedAt, endedAt) {
    for (const fact of this.facts.filter(({ origin }) => origin === 'file')) {
      const wasThere = fact.addedAt < startedAt && Math.min(fact.correctedAt, fact.expiredAt) > endedAt;
      if (wasThere) fact.durableAt = Math.min(fact.durableAt, endedAt);
      // Invariant 4. A fact that was never durable may still be on its way, in a run that read the old file.
      const isStale = fact.durableAt < fact.correctedAt && fact.correctedAt < startedAt;
      if (isStale && !this.gapped.has(fact.period)) fact.removedAt = Math.min(fact.removedAt, endedAt);
    }
  }

  /** Whether, by this time, the user has asked for something that may remove the fact. */
  mayBeRemoved(fact, time) {
    const recounts = this.recounts.filter(({ period, startedAt }) => period === fact.period && startedAt < time);
    return (
      this.drops.some(({ matches, startedAt }) => startedAt < time && matches(fact)) ||
      (fact.correctedAt < time && (this.recountsByItself || recounts.length > 0)) ||
      recounts.some(({ force, endedAt }) => force && fact.expiredAt < Math.min(time, endedAt))
    );
  }

  isDropped(fact, time) {
    return this.drops.some(({ matches, endedAt }) => endedAt < time && matches(fact));
  }

  /** Returns what is wrong with the tokens that a reader saw. */
  checkRead(tokens, startedAt, endedAt) {
    return this.facts.flatMap((fact) => {
      const name = `${fact.user} (${fact.origin}, ${fact.period}, ${fact.tenant})`;
      if (!tokens.has(fact.token))
        return fact.durableAt < startedAt && !this.mayBeRemoved(fact, endedAt) ? `lost ${name}` : [];
      if (this.isDropped(fact, startedAt)) return `dropped, and still counted: ${name}`;
      return fact.removedAt < startedAt ? `corrected, and still counted: ${name}` : [];
    });
  }
}
