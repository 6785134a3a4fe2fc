// Where buckets are, and who asks, by AWS's conventions. It outlasts a scan.
import { badInput, badOption, describe, isOurs, messageOf } from '../../../../errors.js';
import { checkCredentials, checkEndpoint, checkRegion, type S3Credentials, type S3Options } from '../access.js';
import type { Ask } from '../client.js';
import { IF_GENERATION_MATCH, signCreateForGoogle } from './google.js';
import { type Profile, readProfile } from './profile.js';

const RENEW_BEFORE_MS = 5 * 60_000;
// A profile with one of these gets its keys from elsewhere.
const INDIRECT = ['role_arn', 'sso_session', 'sso_start_url', 'credential_process', 'web_identity_token_file'];

type Provider = () => S3Credentials | Promise<S3Credentials>;

interface Identity {
  /** Undefined if requests go unsigned. */
  credentials: S3Credentials | undefined;
  /** Why they do. */
  lack?: string;
}

function credentialsOfEnvironment(): S3Credentials | undefined {
  const { AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret, AWS_SESSION_TOKEN: token } = process.env;
  if (!id && !secret) return undefined;
  if (!id || !secret) throw badOption('AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY must both be set, or neither');
  const keys = { accessKeyId: id.trim(), secretAccessKey: secret.trim(), sessionToken: token?.trim() };
  return checkCredentials('the keys in the AWS_* variables', keys);
}

function credentialsOfProfile({ name, settings }: Profile): S3Credentials | undefined {
  const [accessKeyId, secretAccessKey, sessionToken] = ['access_key_id', 'secret_access_key', 'session_token'].map(
    (key) => settings.get(`aws_${key}`),
  );
  if (settings.has('role_arn') || (accessKeyId ?? secretAccessKey) === undefined) return undefined;
  return checkCredentials(`the keys of the profile ${describe(name)}`, { accessKeyId, secretAccessKey, sessionToken });
}

export class S3Account {
  private profile: Profile | undefined = undefined;
  private identity: Promise<Identity> | undefined = undefined;
  private renewAt = Infinity;
  private readonly regions = new Map<string, string>();
  private readonly signingKeys = new Map<string, ArrayBuffer>();

  /** `lastResort` may give a provider for when no keys are found. */
  constructor(
    private readonly options: S3Options,
    private readonly lastResort?: () => Provider | undefined,
  ) {}

  regionOf(bucket: string): string {
    const { AWS_REGION, AWS_DEFAULT_REGION } = process.env;
    const named = this.regions.get(bucket) ?? this.options.region ?? (AWS_REGION || AWS_DEFAULT_REGION);
    return checkRegion('the region', named || this.setting('region') || 'us-east-1');
  }

  moveBucket(bucket: string, region: string): void {
    this.regions.set(bucket, region);
  }

  /** It ends in a slash. */
  urlOf(bucket: string): string {
    const [endpoint, region] = [this.endpoint(), this.regionOf(bucket)];
    const { protocol, host, pathname } =
      endpoint ?? new URL(`https://s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`);
    const style = this.setting('s3.addressing_style');
    // A certificate covers only names with no dot.
    const isHost = /^[a-z\d][a-z\d-]*$/.test(bucket) && (style === 'virtual' || (style !== 'path' && !endpoint));
    const base = pathname.replace(/\/*$/, '/');
    return isHost ? `${protocol}//${bucket}.${host}${base}` : `${protocol}//${host}${base}${bucket}/`;
  }

  /** With no credentials, there are no headers. */
  async sign(
    url: URL,
    region: string,
    { method = 'GET', headers: conditions = {}, body }: Ask,
  ): Promise<Identity & { headers: Record<string, string> }> {
    const identity = await this.identify();
    if (identity.credentials === undefined) return { ...identity, headers: {} };
    const { AwsV4Signer }: typeof import('aws4fetch') = require('aws4fetch');
    const { createHash }: typeof import('node:crypto') = require('node:crypto');
    const bodyHash = createHash('sha256')
      .update(body ?? '')
      .digest('hex');
    if (IF_GENERATION_MATCH in conditions)
      return { ...identity, headers: signCreateForGoogle(url, bodyHash, identity.credentials) };
    const { accessKeyId, secretAccessKey, sessionToken } = identity.credentials;
    const { headers } = await new AwsV4Signer({
      ...{ method, url: url.href, service: 's3', region, cache: this.signingKeys },
      ...{ accessKeyId, secretAccessKey, sessionToken },
      headers: { 'x-amz-content-sha256': bodyHash },
    }).sign();
    return { ...identity, headers: Object.fromEntries(headers) };
  }

  /** Of credentials that the server says have expired. Many requests may find that out at once. */
  async renew(expired: S3Credentials | undefined): Promise<void> {
    const { identity } = this;
    if ((await identity)?.credentials === expired && this.identity === identity)
      this.identity = this.profile = undefined;
  }

  private setting(name: string): string | undefined {
    this.profile ??= readProfile();
    return this.profile.settings.get(name);
  }

  private endpoint(): URL | undefined {
    if (this.options.endpoint !== undefined) return new URL(this.options.endpoint);
    const { env } = process;
    const ignores = env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS ?? this.setting('ignore_configured_endpoint_urls');
    if (ignores?.toLowerCase() === 'true') return undefined;
    const variable = ['AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL'].find((name) => env[name]);
    if (variable !== undefined) return checkEndpoint(variable, env[variable]);
    const named = this.setting('s3.endpoint_url') || this.setting('endpoint_url');
    return named ? checkEndpoint("the profile's endpoint_url", named) : undefined;
  }

  private identify(): Promise<Identity> {
    if (this.identity !== undefined && Date.now() < this.renewAt) return this.identity;
    this.renewAt = Infinity;
    this.identity = this.findIdentity().then(
      (identity) => {
        const leftMs = (identity.credentials?.expiration?.getTime() || Infinity) - Date.now();
        // A worker that found none may find some later.
        const keptMs = identity.credentials ? leftMs - Math.min(RENEW_BEFORE_MS, leftMs / 2) : RENEW_BEFORE_MS;
        this.renewAt = Date.now() + keptMs;
        return identity;
      },
      (error: unknown) => {
        this.renewAt = 0;
        throw isOurs(error) ? error : badInput(`s3.credentials failed: ${messageOf(error)}`, error);
      },
    );
    return this.identity;
  }

  private async findIdentity(): Promise<Identity> {
    const given = this.options.credentials;
    if (typeof given === 'function')
      return { credentials: checkCredentials('what s3.credentials gives', await given()) };
    this.profile ??= readProfile();
    const { name, settings } = this.profile;
    const credentials = given ?? credentialsOfEnvironment() ?? credentialsOfProfile(this.profile);
    if (credentials !== undefined) return { credentials };
    const provider = this.lastResort?.();
    try {
      if (provider !== undefined) return { credentials: checkCredentials('credentials', await provider()) };
    } catch (error) {
      return { credentials, lack: `AWS's provider found no credentials (${messageOf(error).split('\n')[0]})` };
    }
    const indirect = INDIRECT.find((setting) => settings.has(setting));
    const how = this.lastResort
      ? 'install @aws-sdk/credential-provider-node beside nuniq'
      : 'give a function as s3.credentials';
    const lack = indirect
      ? `the profile ${describe(name)} has ${indirect}, and for that you must ${how}`
      : `no credentials were found: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE; for a role or SSO, ${how}`;
    return { credentials, lack };
  }
}
