// Inputs that are written as URLs, and their names without their secrets.
import { fileURLToPath } from 'node:url';
import { badInput, messageOf } from '../../../errors.js';

export const isUrl = (path: string): boolean => /^[a-z][a-z\d+.-]+:\/\//i.test(path);
export const isWebUrl = (path: string): boolean => /^https?:\/\//i.test(path);
// Hadoop's spellings too.
export const isS3Url = (path: string): boolean => /^s3[an]?:\/\//i.test(path);
export const isRemote = (path: string): boolean => isWebUrl(path) || isS3Url(path);

/** A path as it may be shown. A URL loses its user, its password and its query. */
export function nameOf(path: string): string {
  if (!isUrl(path)) return path;
  // In a bucket ? is part of a key, or of a pattern. A secret key may hold a slash.
  if (isS3Url(path)) return path.replace(/^\w+:\/\/([^/]*:.*@|[^/]*@)?/s, 's3://');
  if (!isWebUrl(path) || !URL.canParse(path)) return path.replace(/\/\/.*@/s, '//').replace(/[?#].*/s, '');
  const { origin, pathname } = new URL(path);
  return origin + pathname;
}

export function webUrlOf(path: string): URL {
  if (URL.canParse(path)) return new URL(path);
  throw badInput(`${nameOf(path)}: is not a valid URL; in a password, percent-encode %, /, ? and #`);
}

/** Gives the path of a file: URL, and the key of an s3: URL object as it is stored. */
export function pathOf(given: string | URL): string {
  const text = String(given);
  try {
    if (given instanceof URL ? given.protocol === 'file:' : /^file:\/\//i.test(text)) return fileURLToPath(text);
    return given instanceof URL && isS3Url(text) ? decodeURIComponent(text) : text;
  } catch (error) {
    throw badInput(`${nameOf(text)}: ${messageOf(error)}`);
  }
}
