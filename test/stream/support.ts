import { scan } from 'nuniq';
import { StreamCounter } from 'nuniq/stream';
import { range } from '../support';
import { outcomeOf } from '../support/scanning';

export const MINUTE = 60_000;
export const START = Date.UTC(2026, 0, 5);
export const QUESTION = { column: 'user', by: 'page', time: 'ts' };

export const eventAt = (ms, user = 'ann', page = '/') => ({ ts: new Date(START + ms).toISOString(), user, page });

export const messagesOf = (values, first = 0) =>
  values.map((value, i) => ({
    offset: String(first + i),
    value:
      value === null || value instanceof Uint8Array
        ? value
        : Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)),
  }));

/** A counter whose closed windows are kept, as `minute: users`. */
export function counterWith(options = {}) {
  const closed = [];
  const onClose = ({ start, groups, sketch = groups.toSketch() }) =>
    closed.push(`${(start - START) / MINUTE}: ${Math.round(sketch.estimate())}`);
  return { closed, counter: new StreamCounter({ ...QUESTION, windowMs: MINUTE, onClose, ...options }) };
}

/** Each partition's events, out of order by less than `disorder`, with gaps. */
export const logsOf = (random, partitions, count, disorder) =>
  range(partitions).map(() => {
    let time = random.below(20 * MINUTE);
    return range(random.below(count)).map(() => {
      time += random.below(random.below(100) === 0 ? 30 * MINUTE : 5000);
      return eventAt(time - random.below(disorder), `u${random.below(300)}`, ['/', '/a', '', '"é\n'][random.below(4)]);
    });
  });

export const linesOf = (events) => Buffer.from(events.map((event) => `${JSON.stringify(event)}\n`).join(''));

/** Of a roll-up or of events, in a form to compare. */
export async function bytesOf(input, options) {
  const { columns, message } = await outcomeOf(scan(Array.isArray(input) ? linesOf(input) : input, options));
  if (message !== undefined) throw new Error(message);
  return columns;
}
