import { AwsClient } from 'aws4fetch';
import { addressOf } from './addresses';

export const endpoint = addressOf('S3');
export const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
export const s3 = { endpoint, credentials };
export const AWS_VARIABLES = { AWS_ENDPOINT_URL: endpoint, AWS_ACCESS_KEY_ID: 'test', AWS_SECRET_ACCESS_KEY: 'test' };

export const client = new AwsClient({ ...credentials, service: 's3' });
export const urlOf = (key) => `${endpoint}/${key.split('/').map(encodeURIComponent).join('/')}`;

export async function send(url, method, body) {
  const response = await client.fetch(url, { method, body });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${url}: ${text}`);
  return { text, headers: response.headers };
}

/** By bucket and key, as in lake/a.csv. */
export async function upload(objects) {
  const left = Object.entries(objects);
  async function work() {
    for (let next = left.pop(); next; next = left.pop()) await send(urlOf(next[0]), 'PUT', next[1]);
  }
  await Promise.all(Array.from({ length: 8 }, work));
}
