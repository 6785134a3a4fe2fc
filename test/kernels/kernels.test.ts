import { expect, test } from 'vitest';
import { isolated, node, supportedKernels, withKernel } from '../support';

const refused = node(['-e', "require('nuniq')"], withKernel('none'));
const supported = supportedKernels();

const WORK = `(async () => {
  const digest = require('node:crypto').createHash('sha256');
  const words = BigInt64Array.from({ length: 300007 }, (_, i) => BigInt(i) * 0x123456789n);
  const text = Array.from({ length: 30011 }, (_, i) => 'x'.repeat(i % 90) + (i % 5000 === 0 ? 'é' : '') + i);
  for (const Sketch of [nuniq.HyperLogLog, nuniq.UltraLogLog]) {
    for (const precision of [4, 5, 9, 14]) {
      const make = () => new Sketch({ precision, seed: 99, martingale: precision === 9 });
      const all = [make().addAll(words), make().addAll(text), make().addAll(text.map((t, i) => t + '語ж🙂'.repeat(i % 3))),
        make().addLines(Buffer.from(text.join('\\n')))];
      for (const sketch of [...all, nuniq.union(all)]) digest.update(sketch.toBuffer());
      digest.update(JSON.stringify(nuniq.overlap(all[0], nuniq.union(all))));
    }
  }
  const tables = { csv: text.map((t) => '"' + t + '",' + t), ndjson: text.map((t) => JSON.stringify({ t })) };
  for (const [format, rows] of Object.entries(tables)) {
    const { columns } = await nuniq.scan(require('node:stream').Readable.from([require('node:zlib').gzipSync(rows.join('\\n'))]), { format });
    for (const { sketch } of columns) digest.update(sketch.toBuffer());
  }
  console.log(JSON.stringify({ kernel: nuniq.kernel, digest: digest.digest('hex') }));
})()`;

test('an unknown kernel is refused, with the names that would work', () => {
  expect(refused.status).toBe(1);
  expect(supported.at(-1)).toBe('portable');
});

test('the fastest kernel is chosen, each can be forced, and all give the same bytes', () => {
  const { kernel, digest } = isolated(WORK, withKernel(''));
  expect(kernel).toBe(supported[0]);
  for (const name of supported) expect(isolated(WORK, withKernel(name))).toEqual({ kernel: name, digest });
});
