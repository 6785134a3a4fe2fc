// Who asks, and where: AWS's conventions, redirects, and secrets that must stay so.
import { inspect } from 'node:util';
import { scan } from 'nuniq';
import { describe, expect, test } from 'vitest';
import { isolated, range, refusal, scratch } from '../support';
import { cliAsync, refuse, serve } from '../support/object-server';

const file = scratch();
const objects = { 'lake/a.txt': 'a\nb\n', 'lake/b.txt': 'c\n' };
const credentials = { accessKeyId: 'SECRET-ID', secretAccessKey: 'SECRET-KEY', sessionToken: 'SECRET-TOKEN' };

function signerOf({ headers }) {
  const [, id, region] = /Credential=([^/]+)\/\d+\/([^/]+)\/s3\//.exec(headers.authorization ?? '') ?? [];
  return [id, region, headers['x-amz-security-token']].filter((part) => part).join(' ');
}

describe('the command', () => {
  const shared = (url) => ({
    HOME: file(),
    AWS_ENDPOINT_URL: url,
    AWS_SHARED_CREDENTIALS_FILE: file(
      'credentials',
      '[default]\naws_access_key_id=plain\naws_secret_access_key=x\n\n[work] ; note\r\nAWS_ACCESS_KEY_ID = work\r\naws_secret_access_key = x#y\r\naws_session_token = t== # note\r\n',
    ),
    AWS_CONFIG_FILE: file(
      `config-${new URL(url).port}`,
      `[default]\nregion = eu-west-1\n[profile work]\nregion = ap-south-1\ns3 =\n  region = nested\n[profile own]\nendpoint_url = ${url}\naws_access_key_id = own\naws_secret_access_key = x\n[profile served]\nservices = s\n[services s]\ns3 =\n  endpoint_url = ${url}\n[profile sso]\nsso_session = corp\n`,
    ),
  });

  test.for([
    [{}, 'plain eu-west-1'],
    [{ AWS_PROFILE: 'work' }, 'work ap-south-1 t=='],
    [{ AWS_PROFILE: 'work', AWS_DEFAULT_REGION: 'auto' }, 'work auto t=='],
    [
      {
        AWS_REGION: 'a',
        AWS_DEFAULT_REGION: 'b',
        AWS_ACCESS_KEY_ID: 'env',
        AWS_SECRET_ACCESS_KEY: 'x',
        AWS_SESSION_TOKEN: 'e',
      },
      'env a e',
    ],
    [{ AWS_SHARED_CREDENTIALS_FILE: '~/credentials' }, 'plain eu-west-1'],
    [{ AWS_SHARED_CREDENTIALS_FILE: file('absent') }, ''],
  ])('with %o signs as "%s"', async ([env, signer], context) => {
    const server = await serve(context, objects);
    expect(await cliAsync(['s3://lake'], { ...shared(server.url), ...env })).toEqual({
      status: 0,
      stdout: '3\n',
      stderr: '',
    });
    expect(new Set(server.requests.map(signerOf))).toEqual(new Set([signer]));
  });

  // Read from the account, so that a fault here sends nothing to AWS.
  const urlFor = (env, bucket) =>
    isolated(
      `const { settingsOf } = require('./dist/rooms/scanner.js').modules['scan/query/settings'];
       console.log(JSON.stringify(settingsOf({}).account.urlOf(${JSON.stringify(bucket)})))`,
      { env: { ...process.env, ...shared('http://127.0.0.1:9'), AWS_ENDPOINT_URL: '', ...env } },
    );

  test.for([
    [{}, 'lake', 'https://lake.s3.eu-west-1.amazonaws.com/'],
    [{}, 'my.lake', 'https://s3.eu-west-1.amazonaws.com/my.lake/'],
    [{ AWS_REGION: 'cn-north-1' }, 'lake', 'https://lake.s3.cn-north-1.amazonaws.com.cn/'],
    [{ AWS_PROFILE: 'own' }, 'lake', 'http://127.0.0.1:9/lake/'],
    [{ AWS_PROFILE: 'served' }, 'lake', 'http://127.0.0.1:9/lake/'],
    [
      { AWS_ENDPOINT_URL: 'http://127.0.0.1:1', AWS_ENDPOINT_URL_S3: 'http://127.0.0.1:2/s3' },
      'lake',
      'http://127.0.0.1:2/s3/lake/',
    ],
    [
      { AWS_PROFILE: 'own', AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'true' },
      'lake',
      'https://lake.s3.us-east-1.amazonaws.com/',
    ],
  ])('with %o finds %s at %s', ([env, bucket, url]) => {
    expect(urlFor(env, bucket)).toBe(url);
  });

  test.for([
    [{ AWS_PROFILE: 'wrok' }, /AWS_PROFILE is "wrok", and neither/],
    [{ AWS_ACCESS_KEY_ID: 'SECRET' }, /must both be set/],
    [{ AWS_ENDPOINT_URL: 'localhost:9000' }, /AWS_ENDPOINT_URL must be an http/],
    [
      { AWS_PROFILE: 'sso' },
      /403 AccessDenied; the profile "sso" has sso_session.* install @aws-sdk.credential-provider-node/,
    ],
  ])('with %o says what is wrong', async ([env, message], context) => {
    const server = await serve(context, objects);
    server.intercept = (_, response) => refuse(response, 403, 'AccessDenied');
    const { status, stderr } = await cliAsync(['s3://lake/a.txt'], { ...shared(server.url), ...env });
    expect([status > 0, stderr]).toEqual([true, expect.stringMatching(message)]);
  });

  test("asks AWS's provider, if that is installed and there are no keys", async (context) => {
    const server = await serve(context, objects);
    file(
      'modules/@aws-sdk/credential-provider-node/index.js',
      `exports.defaultProvider = () => async () => {
        if (process.env.AWS_PROFILE !== 'sso') throw new Error('none');
        return { accessKeyId: 'role', secretAccessKey: 'x' };
      };`,
    );
    for (const [AWS_PROFILE, signer] of [
      ['sso', 'role us-east-1'],
      ['work', 'work ap-south-1 t=='],
      ['served', ''],
    ]) {
      const { stdout } = await cliAsync(['s3://lake/'], {
        ...shared(server.url),
        AWS_PROFILE,
        NODE_PATH: file('modules'),
      });
      expect([stdout, new Set(server.requests.splice(0).map(signerOf))]).toEqual(['3\n', new Set([signer])]);
    }
  });
});

describe('a function for credentials', () => {
  const many = Object.fromEntries(range(50).map((i) => [`lake/${i}.txt`, `${i}\n`]));

  test('is called once, and again when the server says that they have expired', async (context) => {
    const server = await serve(context, many);
    let calls = 0;
    server.intercept = (request, response) =>
      request.key && signerOf(request).startsWith('key1') && refuse(response, 400, 'ExpiredToken');
    const s3 = { ...server.s3, credentials: async () => ({ accessKeyId: `key${++calls}`, secretAccessKey: 'x' }) };
    expect([(await scan('s3://lake/', { s3 })).rows, calls]).toEqual([50, 2]);
  });

  test('is called again before they expire', async (context) => {
    const server = await serve(context, objects);
    let calls = 0;
    server.intercept = ({ prefix }) => prefix && new Promise((resolve) => setTimeout(resolve, 100));
    const next = () => ({
      accessKeyId: `key${++calls}`,
      secretAccessKey: 'x',
      expiration: new Date(Date.now() + (calls > 1 ? 1e7 : 100)),
    });
    await scan('s3://lake/', { s3: { ...server.s3, region: 'r', credentials: next } });
    expect(server.requests.map(signerOf)).toEqual(['key1 r', 'key2 r', 'key2 r']);
  });

  test('that fails, fails the scan', async (context) => {
    const { s3 } = await serve(context, objects);
    const run = (given) => scan('s3://lake/', { s3: { ...s3, credentials: given } });
    await expect(run(() => Promise.reject(new Error('log in')))).rejects.toThrow(
      refusal('INPUT', /credentials failed: log in/),
    );
    await expect(run(() => undefined)).rejects.toThrow(refusal('INVALID_OPTION', /accessKeyId/));
  });
});

test.for([
  [301, 'PermanentRedirect', { 'x-amz-bucket-region': 'eu-north-1' }, ''],
  [307, 'TemporaryRedirect', { 'x-amz-bucket-region': 'eu-north-1', location: '/elsewhere' }, ''],
  [400, 'AuthorizationHeaderMalformed', {}, '<Region>eu-north-1</Region>'],
])('a bucket in another region is found from a %d', async (answer, context) => {
  const server = await serve(context, objects);
  server.intercept = (request, response) => !signerOf(request).includes('eu-north-1') && refuse(response, ...answer);
  expect((await scan('s3://lake/', { s3: { ...server.s3, credentials } })).rows).toBe(3);
  expect(server.requests.length).toBe(4);
});

describe('a redirect', () => {
  const to = (location) => (_, response) => response.writeHead(302, { location }).end();
  const secretsIn = ({ requests }) =>
    requests.flatMap(({ headers }) => Object.keys(headers).filter((name) => /^(auth|x-|cookie)/.test(name)));

  test('keeps the headers on one host', async (context) => {
    const server = await serve(context, objects);
    server.intercept = (request, response) => request.key === 'old' && to('/lake/a.txt')(request, response);
    const url = `${server.url.replace('//', '//me:p%40ss@')}/old`;
    expect((await scan(url, { headers: { 'X-Key': 'k' } })).rows).toBe(2);
    expect(server.fetched.at(-1).headers).toMatchObject({ 'x-key': 'k', authorization: `Basic ${btoa('me:p@ss')}` });
  });

  test('to another host takes no credentials along', async (context) => {
    const [first, second] = [await serve(context), await serve(context, objects)];
    first.intercept = to(`${second.url}/lake/a.txt`);
    const headers = { Authorization: 'Bearer k', 'X-Key': 'k', Cookie: 'k' };
    expect((await scan(`${first.url}/a`, { headers })).rows).toBe(2);
    expect((await scan(`${first.url.replace('//', '//me:pass@')}/a`)).rows).toBe(2);
    expect((await scan('s3://lake/a.txt', { s3: { ...first.s3, credentials } })).rows).toBe(2);
    expect([secretsIn(first).length > 0, secretsIn(second)]).toEqual([true, []]);
  });

  test.for([
    ['/again', /more than 10 times/],
    ['file:///etc/hostname', /not an http\(s\) URL/],
  ])('to %s is refused', async ([location, message], context) => {
    const server = await serve(context);
    server.intercept = to(location);
    await expect(scan(`${server.url}/a`)).rejects.toThrow(refusal('INPUT', message));
  });
});

describe('no secret is shown', () => {
  const signed = (url, name) => `${url.replace('//', '//SECRET:SECRET@')}/${name}?X-Amz-Signature=SECRET#SECRET`;
  const shown = (outcome) =>
    outcome.catch((error) => error).then((all) => inspect(all, { depth: 9, showHidden: true }));

  test.for([403, 404, 500, 302])('when the server repeats them with a %d', async (status, context) => {
    const server = await serve(context);
    const headers = { 'retry-after': '0', location: '/b?sig=SECRET' };
    server.intercept = (request, response) =>
      refuse(response, status, 'SignatureDoesNotMatch', headers, `<Message>${inspect(request)}</Message>`);
    for (const input of [signed(server.url, 'a'), 's3://lake/a']) {
      const text = await shown(scan(input, { headers: { 'x-key': 'SECRET' }, s3: { ...server.s3, credentials } }));
      expect([text.includes('ERR_NUNIQ_INPUT'), text.includes('SECRET')], text).toEqual([true, false]);
    }
  });

  test.for([
    ['http://me:SECRET/x@127.0.0.1:9/a?SECRET', {}],
    ['s3://SECRET:SECRET/x@lake/a', {}],
    ['ftp://me:SECRET@127.0.0.1/a', {}],
    ['a', { headers: { 'x-key': 'SECRET\n' } }],
    ['a', { headers: { 'Authorization: SECRET': '' } }],
    ['a', { headers: 'Authorization: SECRET' }],
    ['a', { s3: 'SECRET' }],
    ['a', { s3: { secretAccessKey: 'SECRET' } }],
    ['a', { s3: { endpoint: 'http://me:SECRET@127.0.0.1:9' } }],
    ['a', { s3: { credentials: { ...credentials, sessionToken: 'SECRET\n' } } }],
  ])('when %s is refused, with %o', async ([input, options]) => {
    const text = await shown(scan(input, options));
    expect([/ERR_NUNIQ_/.test(text), text.includes('SECRET'), text.includes('ENOENT')], text).toEqual([
      true,
      false,
      false,
    ]);
  });

  test('in what the commands print', async (context) => {
    const { url } = await serve(context, { 'a.csv': 'id,n\n1\n', 'b.csv': 'id\n"' });
    const [a, b] = [signed(url, 'a.csv'), signed(url, 'b.csv')];
    for (const args of [
      [a],
      [b],
      ['overlap', a, a],
      ['overlap', a, a, a, '-c', 'id', '--json'],
      ['merge', a],
      ['info', a],
      [a, '-o', b],
      [a, '--save', b],
      [a, '--redis', 'redis://127.0.0.1:9'],
      ['worker', '--root', a],
    ]) {
      const { stdout, stderr } = await cliAsync(args);
      expect([(stdout + stderr).includes(url), (stdout + stderr).includes('SECRET')], stdout + stderr).toEqual([
        true,
        false,
      ]);
    }
  });
});
