// The one folder that a worker reads under, on its disk, in a bucket or on a web server.
import { promises } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { badInput, badOption, invalidOption } from '../errors.js';
import { isRemote, isS3Url, isUrl, isWebUrl, nameOf, pathOf, webUrlOf } from '../scan/input/remote/urls.js';
import { fileError } from '../scan/input/source.js';
import type { StoredFile } from '../scan/input/store.js';
import type { Stores } from '../scan/stores.js';
import type { Shard } from './jobs.js';

/** What a name leaves out of a URL could not go through the queue. */
export function hasSecrets(path: string): boolean {
  if (!isWebUrl(path)) return false;
  const { username, password, search } = webUrlOf(path);
  return username + password + search !== '';
}

/** A URL then ends in a slash. */
export function checkRoot(given: unknown): string {
  if (typeof given !== 'string') throw invalidOption('root', 'a path', given, TypeError);
  const root = pathOf(given);
  if (hasSecrets(root) || (isUrl(root) && !isRemote(root)))
    throw badOption(
      `root must be a path, or an s3:// or http(s):// URL with no query or password; got ${nameOf(root)}`,
    );
  return isRemote(root) ? nameOf(root).replace(/\/?$/, '/') : root;
}

export const realRoot = async (root: string): Promise<string> =>
  isRemote(root) ? root : promises.realpath(root).catch((error: unknown) => Promise.reject(fileError(root, error)));

/** As a shard names a file. `root` is the run's. */
export function shardPathOf(root: string | undefined, path: string): string {
  if (!isRemote(path)) return root === undefined || isRemote(root) ? resolve(path) : relative(root, path);
  return root !== undefined && isRemote(root) && path.startsWith(root) ? `./${path.slice(root.length)}` : path;
}

function isInside(root: string, path: string): boolean {
  const way = relative(root, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

const outside = (name: string): Error => badInput(`${name}: is outside the worker's root folder`);

async function locateOnDisk(root: string, { name, path, size }: Shard, stores: Stores): Promise<StoredFile> {
  if (isRemote(path)) throw outside(name);
  const asked = resolve(root, path);
  // A path outside gets one answer whether or not it exists.
  const real = await promises.realpath(asked).catch((error: unknown) => {
    if (isInside(root, asked)) throw fileError(name, error);
    return asked;
  });
  if (!isInside(root, real)) throw outside(name);
  const file = await stores.storeOf(real).store.look(real);
  if (file !== 'folder' && file.size !== undefined && file.size === size) return file;
  const fault = `${name}: is not the same on the worker: it should be a file of ${size} bytes`;
  throw badInput(fault, new Error(fault));
}

export async function locate(root: string, shard: Shard, stores: Stores): Promise<StoredFile> {
  if (!isRemote(root)) return locateOnDisk(root, shard, stores);
  const { name, path: given, size } = shard;
  const isRelative = !isUrl(given) && !isAbsolute(given);
  const way = given.replace(/^\.\//, '');
  const path = isRelative ? root + way : given;
  // Some servers take these for a way up, and on the web even when they are escaped.
  const wayUp = isS3Url(root) ? /[/\\]\.\.([/\\]|$)/ : /([/\\]|%2f|%5c)(\.|%2e){2}([/\\;]|%2f|%5c|$)/i;
  if (!path.startsWith(root) || wayUp.test(path) || !nameOf(path).startsWith(root)) throw outside(name);
  // A copy under another root has versions of its own.
  const version = name === path || name.startsWith(`${path}/`) ? shard.version : undefined;
  return { store: isS3Url(root) ? stores.s3 : stores.web(path, root), path, size, version, identity: undefined };
}
