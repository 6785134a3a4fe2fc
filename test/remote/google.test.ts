// Nothing is sent: the store's requests are taken before they reach a socket.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { S3Account } from '../../lib/scan/input/remote/s3/account';
import { S3Store } from '../../lib/scan/input/remote/s3/s3-store';

// Google's V4 signing process, from the request as a server receives it.
const VERIFY = `
import hashlib, hmac, json, re, sys
path, headers, body = json.load(sys.stdin)
scope, names, signature = re.fullmatch(
    r'GOOG4-HMAC-SHA256 Credential=id/(\\d{8}/\\w+/storage/goog4_request), SignedHeaders=(.*), Signature=(.*)',
    headers['authorization']).groups()
digest = lambda text: hashlib.sha256(text.encode()).hexdigest()
lines = ''.join(f'{name}:{headers[name]}\\n' for name in sorted(names.split(';')))
request = f'PUT\\n{path}\\n\\n{lines}\\n{names}\\n{digest(body)}'
key = b'GOOG4secret'
for part in scope.split('/'): key = hmac.digest(key, part.encode(), 'sha256')
text = f"GOOG4-HMAC-SHA256\\n{headers['x-goog-date']}\\n{scope}\\n{digest(request)}"
print(names, hmac.digest(key, text.encode(), 'sha256').hex() == signature)
`;

async function requestToCreate(endpoint) {
  const requests = [];
  async function fetch(target, ask) {
    const { url, secrets } = await target.prepare(ask);
    requests.push({ path: url.pathname, headers: { host: url.host, ...secrets, ...ask.headers } });
  }
  const account = new S3Account({ endpoint, credentials: { accessKeyId: 'id', secretAccessKey: 'secret' } });
  await new S3Store({ client: { fetch } }, account).create('s3://lake/my daily/a=b.parquet', Buffer.from('body'));
  return requests[0];
}

test('a conditional write to Google Cloud Storage has its header, its signature and nothing of Amazon', async () => {
  const { path, headers } = await requestToCreate('https://storage.googleapis.com');
  expect(Object.keys(headers).filter((name) => /^x-amz|^if-/.test(name))).toEqual([]);
  expect(headers['x-goog-if-generation-match']).toBe('0');
  expect(String(execFileSync('python3', ['-c', VERIFY], { input: JSON.stringify([path, headers, 'body']) }))).toBe(
    'host;x-goog-content-sha256;x-goog-date;x-goog-if-generation-match True\n',
  );
});

test('any other store gets If-None-Match', async () => {
  const { headers } = await requestToCreate('https://storage.googleapis.com.invalid');
  expect(headers).toMatchObject({ 'if-none-match': '*', authorization: expect.stringMatching(/^AWS4-/) });
});
