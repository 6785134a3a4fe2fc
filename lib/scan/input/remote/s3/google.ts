// Conditional writes on Google Cloud Storage. It ignores If-None-Match on a PUT, and has a header of its own instead.
// It also refuses a request that mixes that header with x-amz- ones, so this one request is signed in Google's dialect
// of Signature Version 4, which aws4fetch cannot write.
import type { S3Credentials } from '../access.js';

export const IF_GENERATION_MATCH = 'x-goog-if-generation-match';

const ALGORITHM = 'GOOG4-HMAC-SHA256';

export const isGoogle = (url: string): boolean => /(^|\.)storage\.googleapis\.com$/.test(new URL(url).hostname);

/** Returns the headers that authenticate a PUT which creates an object only if it is absent. */
export function signCreateForGoogle(url: URL, bodyHash: string, keys: S3Credentials): Record<string, string> {
  const { createHash, createHmac }: typeof import('node:crypto') = require('node:crypto');
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const scope = [time.slice(0, 8), 'auto', 'storage', 'goog4_request'];
  const sent = { 'x-goog-content-sha256': bodyHash, 'x-goog-date': time, [IF_GENERATION_MATCH]: '0' };
  // The signed headers must be in the order of their names.
  const signed = Object.entries({ host: url.host, ...sent });
  const names = signed.map(([name]) => name).join(';');
  const lines = signed.map(([name, value]) => `${name}:${value}`);
  const request = ['PUT', url.pathname, '', ...lines, '', names, bodyHash].join('\n');
  const text = [ALGORITHM, time, scope.join('/'), createHash('sha256').update(request).digest('hex')].join('\n');
  const signature = [...scope, text].reduce(
    (key, part) => createHmac('sha256', key).update(part).digest(),
    Buffer.from(`GOOG4${keys.secretAccessKey}`),
  );
  const credential = [keys.accessKeyId, ...scope].join('/');
  const authorization = `${ALGORITHM} Credential=${credential}, SignedHeaders=${names}, Signature=${signature.toString('hex')}`;
  return { ...sent, authorization };
}
