// The options that say how to reach a server. No message shows their values.
import { checkOptions } from '../../../checks.js';
import { coded, describe } from '../../../errors.js';

/** Keys for S3, in the shape that AWS's own credential providers give. */
export interface S3Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string | undefined;
  /** A function that gave them is called again shortly before this. */
  expiration?: Date | undefined;
}

/** What is left out comes from the `AWS_*` variables, and then from AWS's shared config and credentials files. */
export interface S3Options {
  /** Of a store other than AWS, as in `https://storage.googleapis.com`. */
  endpoint?: string | undefined;
  region?: string | undefined;
  /** For roles and SSO, give a function, such as `defaultProvider()` of `@aws-sdk/credential-provider-node`. */
  credentials?: S3Credentials | (() => S3Credentials | Promise<S3Credentials>) | undefined;
}

export interface RemoteOptions {
  /** Sent with each request for an `http(s)://` input, but not after a redirect to another host. */
  headers?: Record<string, string> | undefined;
  /** For `s3://` inputs. */
  s3?: S3Options | undefined;
}

export const REMOTE_NAMES = ['headers', 's3'];

// They would change which bytes come.
const OWN_HEADERS = /^(range|accept-encoding|if-.*|content-length|transfer-encoding)$/;

const mustBe = (name: string, expected: string): Error =>
  coded('ERR_NUNIQ_INVALID_OPTION', `${name} must be ${expected}`, TypeError);

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !(Symbol.iterator in value);

/** With their names in lower case. */
export function checkHeaders(headers: unknown = {}): Record<string, string> {
  if (!isRecord(headers)) throw mustBe('headers', 'a plain object of names and values');
  return Object.fromEntries(
    Object.entries(headers).map(([given, value]) => {
      const name = given.toLowerCase();
      if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw mustBe("a header's name", 'one word, with no colon');
      if (OWN_HEADERS.test(name)) throw mustBe(`the header ${describe(given)}`, 'left to nuniq');
      if (typeof value === 'string' && /^[\t -~\x80-\xff]*$/.test(value)) return [name, value];
      throw mustBe(`the header ${describe(given)}`, 'a string of one line, in Latin-1');
    }),
  );
}

export function checkCredentials(name: string, credentials: unknown): S3Credentials {
  const { accessKeyId, secretAccessKey, sessionToken, expiration } = isRecord(credentials)
    ? credentials
    : ({} as never);
  const isWord = (text: unknown): text is string => typeof text === 'string' && /^[!-~]+$/.test(text);
  const token = sessionToken || undefined;
  if (
    !isWord(accessKeyId) ||
    typeof secretAccessKey !== 'string' ||
    !/^.+$/.test(secretAccessKey) ||
    !(token === undefined || isWord(token))
  )
    throw mustBe(name, 'an accessKeyId and a secretAccessKey, and perhaps a sessionToken, each one line of text');
  const end = expiration ? new Date(expiration as Date) : undefined;
  return { accessKeyId, secretAccessKey, sessionToken: token, expiration: end };
}

export function checkEndpoint(name: string, endpoint: unknown): URL {
  const url = typeof endpoint === 'string' && URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.username + url.password + url.search === '') return url;
  throw mustBe(name, 'an http:// or https:// URL, with no password or query');
}

// It becomes part of a host's name.
export const isRegion = (region: unknown): region is string =>
  typeof region === 'string' && /^[\w-]{1,64}$/.test(region);

export function checkRegion(name: string, region: unknown): string {
  if (isRegion(region)) return region;
  throw mustBe(name, "the name of a region, such as 'eu-west-1'");
}

export function checkS3(s3: unknown = {}): S3Options {
  if (!isRecord(s3)) throw mustBe('s3', 'an object of endpoint, region and credentials');
  checkOptions(s3, ['endpoint', 'region', 'credentials']);
  const { endpoint, region, credentials } = s3 as S3Options;
  if (endpoint !== undefined) checkEndpoint('s3.endpoint', endpoint);
  if (region !== undefined) checkRegion('s3.region', region);
  const isLater = credentials === undefined || typeof credentials === 'function';
  return { endpoint, region, credentials: isLater ? credentials : checkCredentials('s3.credentials', credentials) };
}
