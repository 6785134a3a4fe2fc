// A stream monitor. It reads lines of "ISO-time address", and flags a minute that has three times
// the usual number of distinct source addresses.
//   npx tsx examples/burst-monitor.mts < connections.log
import { createInterface } from 'node:readline';
import { SlidingWindow } from 'nuniq';

const recent = new SlidingWindow({ windowMs: 60_000, stepMs: 5000 });
let firstTime: number | undefined;
let nextCheck = -Infinity;
let usual: number | undefined;
let isBursting = false;

function check(time: number): void {
  const count = recent.estimate();
  usual ??= count;
  const wasBursting = isBursting;
  // The lower bound, so that the sketch's own error cannot raise an alarm.
  isBursting = recent.bounds(0.999).lower > 3 * usual;
  if (!isBursting) usual += 0.05 * (count - usual);
  else if (!wasBursting) {
    console.log(`${new Date(time).toISOString()} burst: ${Math.round(count)} addresses, usually ${Math.round(usual)}`);
  }
}

for await (const line of createInterface({ input: process.stdin })) {
  const [stamp, address] = line.split(' ');
  if (address === undefined) continue;
  const time = Date.parse(stamp);
  firstTime ??= time;
  if (time >= nextCheck && time >= firstTime + recent.windowMs) {
    check(time);
    nextCheck = time + recent.stepMs;
  }
  recent.add(address, time);
}
console.log(`${recent.dropped} events came too late`);
