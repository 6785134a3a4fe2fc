// A store in memory, whose every call waits for the scheduler. Its listings come in pages: in order, as on S3, or in any
// order, as on a disk.
import { createHash } from 'node:crypto';
import { basename, dirname } from 'node:path/posix';
import { fileHolding } from '../../../lib/scan/input/local/memory';
import { changed } from '../../../lib/scan/input/remote/client';
import { sha } from '../../support';

export const EVENTS = '/events';
export const ROLL_UP = '/daily';

const PAGE_NAMES = 3;

const missing = (path) => new Error(`${path}: no such file`, { cause: { code: 'ENOENT' } });
const tagOf = (bytes) => `"${createHash('md5').update(bytes).digest('hex')}"`;

export class Memory {
  files = new Map();
  changes = 0;
  listings = 0;

  /** Without `hasCreate`, creating a part overwrites one of the same name. */
  constructor({ isOrdered, hasCreate = true }) {
    Object.assign(this, { isOrdered, hasCreate });
  }

  write(path, bytes) {
    this.files.set(path, Buffer.from(bytes));
    if (dirname(path) === ROLL_UP) this.changes++;
  }

  remove(path) {
    if (this.files.delete(path) && dirname(path) === ROLL_UP) this.changes++;
  }

  pathsIn(folder) {
    return [...this.files.keys()].filter((path) => dirname(path) === folder);
  }
}

/** The memory, as one actor sees it. */
export class SimulatedStore {
  isLocal = false;

  constructor(memory, actor) {
    Object.assign(this, { memory, actor, listsInOrder: memory.isOrdered });
    if (!memory.isOrdered) this.changeStampOf = () => actor.call('stamp', () => String(memory.changes));
  }

  /** A disk's listing has only names, and reading a file gives whatever then has that name. */
  describe(path) {
    const bytes = this.memory.files.get(path);
    const isPinned = this.memory.isOrdered || dirname(path) === EVENTS;
    return { store: this, path, size: bytes.length, identity: path, version: isPinned ? tagOf(bytes) : undefined };
  }

  look(path) {
    return this.actor.call(`look ${path}`, () => {
      if (path === EVENTS || path === ROLL_UP) return 'folder';
      if (!this.memory.files.has(path)) throw missing(path);
      return this.describe(path);
    });
  }

  async list(folder) {
    const { memory } = this;
    const salt = memory.listings++;
    const rankOf = (path) => (memory.isOrdered ? path : sha(`${salt} ${path}`));
    const entryOf = (path) => {
      const file = this.describe(path);
      return { name: basename(path), path, kind: 'file', file: file.version && file };
    };
    // The events are listed in one step, so that the model knows what a run has seen.
    const pageNames = folder === EVENTS ? Infinity : PAGE_NAMES;
    const entries = [];
    for (let page = { length: pageNames }; page.length === pageNames; entries.push(...page)) {
      const after = entries.length === 0 ? '' : rankOf(entries.at(-1).path);
      page = await this.actor.call(`list ${folder}`, () =>
        memory
          .pathsIn(folder)
          .map((path) => [rankOf(path), path])
          .filter(([rank]) => rank > after)
          .sort(([a], [b]) => (a < b ? -1 : 1))
          .slice(0, pageNames)
          .map(([, path]) => entryOf(path)),
      );
    }
    return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async open({ path, version }) {
    const bytes = await this.actor.call(`open ${path}`, () => {
      const now = this.memory.files.get(path);
      if (now === undefined) throw missing(path);
      if (version !== undefined && version !== tagOf(now)) throw changed(path);
      return now;
    });
    const held = fileHolding(bytes);
    return held.store.open(held);
  }

  put(path, bytes) {
    return this.actor.call(`put ${path}`, () => this.memory.write(path, bytes));
  }

  create(path, bytes) {
    return this.actor.call(`create ${path}`, () => {
      const isChecked = this.memory.hasCreate || !path.endsWith('.parquet');
      if (isChecked && this.memory.files.has(path)) return false;
      this.memory.write(path, bytes);
      return true;
    });
  }

  delete(path) {
    return this.actor.call(`delete ${path}`, () => this.memory.remove(path));
  }

  parentOf() {
    return undefined;
  }

  join(folder, way) {
    return `${folder}/${way}`;
  }
}
