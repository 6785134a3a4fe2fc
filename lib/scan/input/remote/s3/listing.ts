// A page of ListObjectsV2, and the folders that keys make.
import { badInput } from '../../../../errors.js';
import { byName, type Entry, type StoredFile } from '../../store.js';

export interface Listed {
  key: string;
  /** Undefined for a folder's prefix. */
  size?: number;
  tag?: string | undefined;
}

export interface Page {
  listed: Listed[];
  /** Undefined on the last page. */
  token: string | undefined;
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

function textOf(xml: string, name: string): string | undefined {
  const start = xml.indexOf(`<${name}>`);
  if (start < 0) return undefined;
  return xml
    .slice(start + name.length + 2, xml.indexOf(`</${name}>`, start))
    .replace(/&(?:#(x?[\da-f]+)|(\w+));/gi, (whole, number?: string, word?: string) =>
      number === undefined ? (ENTITIES[word ?? ''] ?? whole) : String.fromCodePoint(Number(`0${number}`)),
    );
}

const elementsOf = (xml: string, name: string): string[] => xml.split(`<${name}>`).slice(1);

function parse(xml: string, prefix: string): Page {
  if (!/<\/ListBucketResult>\s*$|<ListBucketResult[^>]*\/>\s*$/.test(xml.slice(-256)))
    throw new Error('it is not a listing');
  // Not every store does as it is asked. Those that do write a blank as +, or as %20.
  const isEscaped = textOf(xml, 'EncodingType') === 'url';
  const keyOf = (element: string, name: string): string => {
    const text = textOf(element, name) ?? '';
    const key = isEscaped ? decodeURIComponent(text.replaceAll('+', ' ')) : text;
    if (!key.startsWith(prefix)) throw new Error('it has a key from another folder');
    return key;
  };
  const objects = elementsOf(xml, 'Contents').map((element) => {
    const [size, tag] = [textOf(element, 'Size') ?? '', textOf(element, 'ETag')?.replaceAll('"', '')];
    if (!/^\d+$/.test(size)) throw new Error('an object has no size');
    return { key: keyOf(element, 'Key'), size: Number(size), tag: tag ? `"${tag}"` : undefined };
  });
  const folders = elementsOf(xml, 'CommonPrefixes').map((element) => ({ key: keyOf(element, 'Prefix') }));
  const isCut = textOf(xml, 'IsTruncated')?.trim() === 'true';
  const token = textOf(xml, 'NextContinuationToken');
  if (isCut && !token) throw new Error('it is cut short, and does not say where it goes on');
  return { listed: [...objects, ...folders], token: isCut ? token : undefined };
}

export function pageOf(name: string, xml: string, prefix: string): Page {
  try {
    return parse(xml, prefix);
  } catch (error) {
    throw badInput(`${name}: the server's list of keys cannot be used, since ${(error as Error).message}`);
  }
}

/** Of a folder whose keys have `depth` characters of prefix. With `isDeep`, all keys under it are listed. */
export function entriesOf(
  folder: string,
  listed: readonly Listed[],
  depth: number,
  isDeep: boolean,
  fileOf: (path: string, listed: Listed) => StoredFile,
): Entry[] {
  const files = new Map<string, Entry>();
  const folders = new Map<string, Listed[]>();
  for (const one of listed) {
    const slash = one.key.indexOf('/', depth);
    const name = one.key.slice(depth, slash < 0 ? undefined : slash);
    if (slash >= 0) (folders.get(name) ?? folders.set(name, []).get(name))?.push(one);
    // A key that ends in a slash only marks its folder.
    else if (name !== '')
      files.set(name, { name, path: folder + name, kind: 'file', file: fileOf(folder + name, one) });
  }
  const inner = [...folders].map(([name, keys]): Entry => {
    // So does an empty object of the folder's name.
    if (files.get(name)?.file?.size === 0) files.delete(name);
    const path = `${folder}${name}/`;
    return {
      name,
      path,
      kind: 'folder',
      ...(isDeep && { entries: entriesOf(path, keys, depth + name.length + 1, true, fileOf) }),
    };
  });
  return [...files.values(), ...inner].sort(byName);
}
