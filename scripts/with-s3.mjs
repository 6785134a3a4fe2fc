// Starts SeaweedFS on loopback, runs a command, and stops it. The command finds it through NUNIQ_TEST_S3. The key
// `test`, with the secret `test`, may do anything, and anyone may read the bucket `public`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { AwsClient } from 'aws4fetch';

const PORTS = ['master', 'volume', 'filer', 's3'].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]);
const IDENTITIES = [
  {
    name: 'test',
    credentials: [{ accessKey: 'test', secretKey: 'test' }],
    actions: ['Admin', 'Read', 'Write', 'List'],
  },
  { name: 'anonymous', actions: ['Read:public', 'List:public'] },
];

/** @returns {Promise<number[]>} */
async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

const folder = mkdtempSync(join(tmpdir(), 'nuniq-s3-'));
const [config, log] = ['s3.json', 'log'].map((name) => join(folder, name));
writeFileSync(config, JSON.stringify({ identities: IDENTITIES }));
const ports = await freePorts(PORTS.length);
const flags = [
  ...[`-dir=${folder}`, '-ip=127.0.0.1', '-ip.bind=127.0.0.1', '-master.telemetry=false', '-volume.max=100'],
  ...['-master.volumeSizeLimitMB=1024', '-s3', '-s3.port.iceberg=0', `-s3.config=${config}`],
  ...PORTS.map((name, i) => `-${name}=${ports[i]}`),
];
const output = openSync(log, 'w');
const weed = spawn('weed', ['server', ...flags], { cwd: folder, stdio: ['ignore', output, output] });
weed.on('error', () => {
  console.error('weed is missing; install SeaweedFS, as with: micromamba create -p DIR -c conda-forge seaweedfs');
  process.exit(1);
});
process.on('exit', () => {
  weed.kill('SIGKILL');
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const endpoint = `http://127.0.0.1:${ports[PORTS.indexOf('s3.port')]}`;
const client = new AwsClient({ accessKeyId: 'test', secretAccessKey: 'test', service: 's3', retries: 0 });
const put = (path, body) => client.fetch(`${endpoint}/${path}`, { method: 'PUT', body }).catch(() => undefined);
// It answers before it can store.
for (const deadline = Date.now() + 60_000; ; await setTimeout(100)) {
  for (const bucket of ['lake', 'public']) await put(bucket);
  if ((await put('lake/_ready', 'x'.repeat(1e5)))?.ok && (await put('public/_ready', 'x'))?.ok) break;
  if (weed.exitCode !== null || Date.now() > deadline)
    throw new Error(`SeaweedFS did not start:\n${readFileSync(log)}`);
}

const [command, ...args] = process.argv.slice(2);
const child = spawn(command, args, { stdio: 'inherit', env: { ...process.env, NUNIQ_TEST_S3: endpoint } });
process.exit((await once(child, 'exit'))[0] ?? 1);
