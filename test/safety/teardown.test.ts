import { expect, test } from 'vitest';
import { ids, isolated, node, scratch } from '../support';

const path = JSON.stringify(scratch()('rows.csv', `id,n\n${ids(500_000).join(',1\n')},1\n`));

test('hundreds of workers are terminated in the middle of calls', () => {
  const work = `
    const nuniq = require('nuniq');
    const { parentPort, workerData } = require('node:worker_threads');
    const values = Int32Array.from({ length: 9000 }, (_, i) => i);
    const make = () => new nuniq.UltraLogLog().addAll(values);
    const map = new nuniq.SketchMap();
    const jobs = [
      () => { for (;;) nuniq.fromBuffer(make().add('a').toBuffer({ compress: true })).bounds(); },
      () => { for (let i = 0; ; i++) map.add(String(i), i).keys(); },
      () => { for (;;) try { nuniq.fromBuffer(Buffer.alloc(9)); } catch {} },
      async () => { for (;;) await nuniq.scan(${path}, { threads: 3 }); },
      async () => { for (;;) await nuniq.overlapMatrixAsync([make(), make(), make()], { confidence: 0.9 }); },
    ];
    parentPort.postMessage('started');
    jobs[workerData % jobs.length]();`;
  const terminated = isolated(`
    const { Worker } = require('node:worker_threads');
    const { once } = require('node:events');
    let [started, terminated] = [0, 0];
    async function churn() {
      while (started < 300) {
        const number = started++;
        const worker = new Worker(${JSON.stringify(work)}, { eval: true, workerData: number });
        await once(worker, 'message');
        await new Promise((resolve) => setTimeout(resolve, number % 37));
        await worker.terminate();
        terminated++;
      }
    }
    Promise.all([churn(), churn(), churn()]).then(() => console.log(terminated));`);
  expect(terminated).toBe(300);
});

test('the process can exit during a scan', () => {
  for (let chunks = 1; chunks <= 3; chunks++) {
    const script = `let seen = 0; require('nuniq').scan(${path}, { by: 'id', onProgress: () => ++seen === ${chunks} && process.exit(7) })`;
    expect(node(['-e', script])).toMatchObject({ status: 7, stderr: '' });
  }
});

test('staged values do not keep the process alive', () => {
  expect(
    isolated(`new nuniq.UltraLogLog().add(1); console.log(JSON.stringify(process.getActiveResourcesInfo()))`),
  ).not.toContain('Timeout');
});
