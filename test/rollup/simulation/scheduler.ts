// Runs several actors at once, and decides by a seed which of their calls to the store goes next.
import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate } from 'node:timers/promises';

/** The actor whose code is running. */
export const currentActor = new AsyncLocalStorage();

export class Killed extends Error {}

// The protocol is most at risk when a writer stops just before one of these.
const RISKY_CALLS = /^(create|put|delete|open) /;

class Actor {
  calls = [];
  isKilled = false;
  isDone = false;
  pausedUntil = 0;

  constructor(scheduler, name) {
    Object.assign(this, { scheduler, name, startedAt: scheduler.time });
  }

  /** Waits for the scheduler, and then makes the call in one step. */
  call(label, effect) {
    if (this.isKilled || this.isDone) return Promise.reject(new Killed());
    return new Promise((resolve, reject) => {
      this.calls.push({ label, effect, resolve, reject });
      this.scheduler.wake();
    });
  }
}

export class Scheduler {
  time = 0;
  actors = [];
  log = [];
  failures = [];
  wake = () => {};
  current = undefined;

  /** `rates` are the chances, at each call, of a switch to another actor, of a long pause, and of a kill. */
  constructor(random, rates) {
    Object.assign(this, { random, rates });
  }

  note(text) {
    this.log.push(`${++this.time} ${text}`);
  }

  /** An error in `work` is a failure of the test, unless the actor was killed. */
  start(name, work) {
    this.note(`${name} starts`);
    const actor = new Actor(this, name);
    this.actors.push(actor);
    currentActor
      .run(actor, () => work(actor))
      .catch((error) => actor.isKilled || this.failures.push(`${name}: ${error.stack}`))
      .finally(() => {
        this.note(`${name} ends`);
        actor.isDone = true;
        for (const { reject } of actor.calls.splice(0)) reject(new Killed());
        this.actors.splice(this.actors.indexOf(actor), 1);
        this.wake();
      });
    return actor;
  }

  /** Lets one call through. Returns false if no actor is left. */
  async step() {
    while (this.actors.some(({ calls }) => calls.length === 0)) {
      await new Promise((resolve) => {
        this.wake = resolve;
      });
      await setImmediate();
    }
    if (this.actors.length === 0) return false;
    const { random, rates } = this;
    const actor = this.choose();
    const place = random.below(actor.calls.length);
    const weight = RISKY_CALLS.test(actor.calls[place].label) ? 4 : 1;
    if (random.uniform() < weight * rates.pause) {
      actor.pausedUntil = this.time + random.below(600);
      return true;
    }
    const [call] = actor.calls.splice(place, 1);
    this.note(`${actor.name}: ${call.label}`);
    const isKilled = actor.isMortal && random.uniform() < weight * rates.kill;
    try {
      const result = call.effect();
      if (!isKilled) call.resolve(result);
    } catch (error) {
      call.reject(error);
    }
    if (isKilled) this.kill(actor, call);
    await setImmediate();
    return true;
  }

  async drain() {
    while (await this.step());
  }

  choose() {
    const awake = this.actors.filter(({ pausedUntil }) => pausedUntil <= this.time);
    const candidates = awake.length > 0 ? awake : this.actors;
    if (!candidates.includes(this.current) || this.random.uniform() < this.rates.switch)
      this.current = candidates[this.random.below(candidates.length)];
    return this.current;
  }

  /** The call has taken effect, and the actor never learns that. None of its later calls does anything. */
  kill(actor, call) {
    this.note(`${actor.name} is killed`);
    this.hasKilled = true;
    actor.isKilled = true;
    for (const { reject } of [call, ...actor.calls.splice(0)]) reject(new Killed());
  }
}
