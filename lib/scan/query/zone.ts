// A time zone's changes of offset, from Node's own tables, for lanes that cannot ask it.
import { native } from '../../addon/native.js';
import type { Zone } from '../../addon/native-scan.js';
import { badOption, describe } from '../../errors.js';

// No zone changed before this, nor twice within a step.
const FIRST = Date.UTC(1840, 0) / 1000;
const STEP_SECONDS = 6 * 86400;

const MAX_KEPT = 4096;

const known = new Map<string, Zone | undefined>();

function unknownZone(name: unknown): Error {
  const city = String(name).toLowerCase().replace(' ', '_').split('/').at(-1)?.slice(0, 4) ?? '';
  const near = Intl.supportedValuesOf('timeZone').filter(
    (zone) => city.length > 2 && zone.toLowerCase().includes(`/${city}`),
  );
  const choices = (near.length > 0 ? near.slice(0, 5) : ['UTC', 'Europe/Paris', 'America/New_York']).join(', ');
  return badOption(`unknown time zone ${describe(name)}; it must be an IANA name, such as ${choices}`);
}

function formatFor(timeZone: string): Intl.DateTimeFormat | undefined {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset', second: 'numeric' });
  } catch {
    return undefined;
  }
}

function listed(name: string, format: Intl.DateTimeFormat, from: number, to: number): Zone {
  const id = format.resolvedOptions().timeZone;
  if (id === 'UTC') return { name, id, changes: [] };
  const offsetAt = (seconds: number): number => {
    const [, sign, hours = 0, minutes = 0, rest = 0] =
      /GMT(?:(\D)(\d+):(\d+)(?::(\d+))?)?/.exec(format.format(1000 * seconds)) ?? [];
    return (sign === '+' || sign === undefined ? 1 : -1) * (3600 * Number(hours) + 60 * Number(minutes) + Number(rest));
  };
  const changes = [{ at: from, offset: offsetAt(from) }];
  for (let before = from; before < to; ) {
    const { offset } = changes[changes.length - 1];
    let after = before + STEP_SECONDS;
    if (offsetAt(after) !== offset) {
      while (after - before > 1) {
        const middle = Math.floor((before + after) / 2);
        if (offsetAt(middle) === offset) before = middle;
        else after = middle;
      }
      changes.push({ at: after, offset: offsetAt(after) });
    }
    before = after;
  }
  return { name, id, changes };
}

/** Between two times, in seconds. Undefined if there is no such zone. */
export function findZone(name: string, from: number, to: number): Zone | undefined {
  // Node takes longer to load its tables than a small scan takes.
  if (name === 'UTC') return { name, id: name, changes: [] };
  const key = `${from} ${to} ${name}`;
  if (!known.has(key)) {
    if (known.size === MAX_KEPT) known.clear();
    const format = formatFor(name);
    known.set(key, format && listed(name, format, from, to));
  }
  return known.get(key);
}

export function checkZone(name: unknown): Zone {
  const zone = typeof name === 'string' && findZone(name, FIRST, Date.UTC(native.limits.zoneYear + 1, 0) / 1000);
  if (!zone) throw unknownZone(name);
  return zone;
}
