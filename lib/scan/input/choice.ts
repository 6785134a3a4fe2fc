// Which of a folder's files are read.
import { badInput } from '../../errors.js';
import { anyOf, type PathTest } from './patterns.js';

// Folders that a file system or a file server keeps for itself, and that only its administrator may open.
const SYSTEM_FOLDER = /^(?:lost\+found|System Volume Information|\$RECYCLE\.BIN|@eaDir|#recycle|#snapshot)$/i;
const FILE_MANAGERS = /^(?:thumbs\.db|desktop\.ini)$/i;
const FOLDER_MARKER = /_\$folder\$$/;

// What Hadoop, Spark, Delta and nuniq itself write beside data.
const JOB_MARKER = /^_(?:SUCCESS|(?:common_)?metadata$|committed|started|last_checkpoint$|nuniq-)/;

/** Whether a pattern that matches a file of this hidden name may be taken to mean it. */
export const mayBeData = (name: string): boolean => name.startsWith('_') && !JOB_MARKER.test(name);

/** In a bucket, . and .. are names like any other. */
export const isHidden = (name: string): boolean =>
  /^\.(?!\.?$)/.test(name) || (name.startsWith('_') && !name.includes('=')) || SYSTEM_FOLDER.test(name);

/** Whether a system or a tool leaves such a file in any folder that it sees, as NFS does with .nfs0001. */
export const isSystemFile = (name: string): boolean =>
  name.startsWith('.') || [SYSTEM_FOLDER, FILE_MANAGERS, FOLDER_MARKER].some((pattern) => pattern.test(name));

// What writers and file managers leave behind. A pattern that ends in the same way still gets them.
const NOT_DATA: [name: RegExp, why: string][] = [
  [/\.(?:te?mp|_COPYING_|crdownload|inprogress)$/i, 'its name says that it is still being written'],
  [FOLDER_MARKER, 'it only marks a folder'],
  [FILE_MANAGERS, "it is a file manager's own"],
];

export function whyNotData(name: string, patterns: readonly string[]): string | undefined {
  const isAskedFor = (mark: string): boolean => patterns.some((one) => one.endsWith(mark));
  return NOT_DATA.find(([ending]) => ending.exec(name)?.every((mark) => !isAskedFor(mark)))?.[1];
}

/** Whether a file is to be read, by its path under the folder. */
export function chooser(include: readonly string[], exclude: readonly string[]): PathTest {
  if (include.length + exclude.length === 0) return () => true;
  const [isIncluded, isExcluded] = [include, exclude].map(anyOf);
  return (path) => (include.length === 0 || isIncluded(path)) && !isExcluded(path);
}

export interface Choice {
  isPattern: boolean;
  include: readonly string[];
  exclude: readonly string[];
}

export interface Skipped {
  path: string;
  why: string;
  /** Set if the path is a whole input that has no files, and not one file in it. */
  isEmptyInput?: true;
}

export function noFiles(given: string, { isPattern, include, exclude }: Choice, [first]: readonly Skipped[]): Error {
  const what = isPattern ? 'no such file, and none matches it as a pattern' : 'has no files';
  if (first !== undefined) return badInput(`${given}: ${what}, but for the likes of ${first.path}, and ${first.why}`);
  if (include.length + exclude.length > 0)
    return badInput(`${given}: ${what} once --include and --exclude have chosen`);
  return badInput(`${given}: ${what}, apart from any whose names start with . or _`);
}
