// https://, with a certificate that openssl makes.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { expect, test } from 'vitest';
import { cli, ids, scratch } from '../support';
import { cliAsync, serve } from '../support/object-server';

const file = scratch();
const [key, cert] = [file('key.pem'), file('cert.pem')];
const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', cert, ...subject], {
  stdio: 'pipe',
});
const text = ids(2_500_000).join('\n');
const trusting = { NODE_EXTRA_CA_CERTS: cert };

async function serveSecurely(context) {
  const plain = await serve(context, { 'lake/a.txt': text });
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (...both) => plain.serve(...both));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  context.onTestFinished(() => server.close().closeAllConnections());
  return { plain, url: `https://127.0.0.1:${server.address().port}` };
}

test('a file of several parts is read whole, through cuts', async (context) => {
  const { plain, url } = await serveSecurely(context);
  plain.manner.stopAfter = 3_000_001;
  const expected = cli([file('a.txt', text), '--json', '--with-sketches']).stdout;
  expect((await cliAsync([`${url}/lake/a.txt`, '--json', '--with-sketches'], trusting)).stdout).toBe(expected);
});

test('a certificate must be trusted, and be for the host', async (context) => {
  const { plain, url } = await serveSecurely(context);
  expect((await cliAsync([`${url}/lake/a.txt`])).stderr).toMatch(/self.signed certificate/);
  expect((await cliAsync([`${url.replace('127.0.0.1', 'localhost')}/lake/a.txt`], trusting)).stderr).toMatch(
    /does not match/,
  );
  expect((await cliAsync([`${plain.url.replace('http', 'https')}/lake/a.txt`])).stderr).toMatch(/does not speak TLS/);
  expect(plain.requests).toEqual([]);
});

test('a redirect to http:// is refused', async (context) => {
  const { plain, url } = await serveSecurely(context);
  plain.intercept = (_, response) => response.writeHead(302, { location: `${plain.url}/lake/a.txt` }).end();
  expect((await cliAsync([`${url}/a`], trusting)).stderr).toMatch(/which is not secure/);
});
