// Compiled strictly and run against an installed copy. It prints the distinct lines in a file.
import { createRequire } from 'node:module';
import { type AnySketch, HyperLogLog, overlap, type Sketch, scan, UltraLogLog, union } from 'nuniq';
import { scanDistributed } from 'nuniq/bullmq';
import { fromRedis, toRedis } from 'nuniq/interop';
import { toHtml } from 'nuniq/report';
import { StreamCounter } from 'nuniq/stream';

const { columns } = await scan(process.argv[2]);
const total: AnySketch = union([columns[0].sketch, new UltraLogLog()]);
const either: Sketch[] = [total, fromRedis(toRedis(new HyperLogLog({ hash: 'redis' })))];
const upper: number = overlap(total, total, { confidence: 0.95 }).bounds.jaccard.upper;
const isOneCopy = createRequire(import.meta.url)('nuniq').UltraLogLog === UltraLogLog;
if (!isOneCopy || upper !== 1 || !either[1].isEmpty || typeof scanDistributed !== 'function') process.exit(1);
const counter = new StreamCounter({ column: 'user', windowMs: 1000 });
await counter.addBatch(0, [{ value: '{"user":1}', offset: 0, timestamp: 0 }]);
if (Math.round(counter.estimate()) !== 1) process.exit(1);
if (!toHtml(overlap(total, total)).includes('@observablehq/plot')) process.exit(1);
console.log(Math.round(total.estimate()));

// @ts-expect-error FGRA is for UltraLogLog.
export const refused = (): number => new HyperLogLog().estimate('fgra');
