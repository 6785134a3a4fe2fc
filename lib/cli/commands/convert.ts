import { isUtf8 } from 'node:buffer';
import { native } from '../../addon/native.js';
import { TYPES } from '../../addon/parameters.js';
import { checkChoice } from '../../checks.js';
import { about } from '../../errors.js';
import * as interop from '../../interop/index.js';
import type { StoredFile } from '../../scan/input/store.js';
import type { Stores } from '../../scan/stores.js';
import type { AnySketch } from '../../sketch/any-sketch.js';
import { type Args, type Command, type FlagGroup, namesIn, SAVE_FLAGS, UsageError } from '../args.js';
import { STRICT_FLAG } from '../output-flags.js';
import { bytesOf, contentOf, type Named, namedFiles, pathOfNamed, readStored, sketchIn } from '../read-sketches.js';
import { prepareSave } from '../save-flag.js';

const FORMATS = ['nuniq', 'redis', 'postgres', 'datasketches', 'hash4j'] as const;
type Format = (typeof FORMATS)[number];

const FROM_HASH4J: FlagGroup = {
  title: 'With --from hash4j, whose state does not say what it is',
  flags: {
    'sketch S': 'ull or hll',
    'hash H': 'xxh3, or external for any other',
    'seed N': 'for xxh3',
  },
};

const TO_POSTGRES: FlagGroup = {
  title: "With --to postgres, the column's type modifiers",
  flags: {
    'regwidth N': 'default: the narrowest that fits',
    'expthresh N': 'default: -1',
    'no-sparseon': 'the column has sparseon 0',
  },
};

function fromRedisFile(bytes: Buffer): AnySketch {
  try {
    return interop.fromRedis(bytes);
  } catch (error) {
    // redis-cli ends the value with a newline.
    if (bytes.at(-1) !== 0x0a) throw error;
    return interop.fromRedis(bytes.subarray(0, -1));
  }
}

async function read(file: Named, format: Format, args: Args): Promise<AnySketch> {
  if (format === 'nuniq') return sketchIn(await readStored(file));
  const hash4j = format === 'hash4j' && {
    sketch: args.required('sketch'),
    hash: args.required('hash'),
    seed: args.bigint('seed'),
  };
  const bytes = await bytesOf(file);
  return about(pathOfNamed(file), () => {
    if (hash4j) return interop.fromHash4j(bytes, hash4j as interop.Hash4jOptions);
    if (format === 'redis') return fromRedisFile(bytes);
    if (format === 'datasketches') return interop.fromDataSketches(bytes);
    // psql prints the value as text.
    return interop.fromPostgres(/^\s*\\x/.test(bytes.toString('latin1', 0, 16)) ? bytes.toString().trim() : bytes);
  });
}

function write(sketch: AnySketch, format: Format, args: Args): Buffer {
  if (format === 'nuniq') return sketch.toBuffer();
  if (format !== 'postgres')
    return { redis: interop.toRedis, datasketches: interop.toDataSketches, hash4j: interop.toHash4j }[format](sketch);
  const [regwidth, expthresh] = ['regwidth', 'expthresh'].map((name) => args.number(name));
  return interop.toPostgres(sketch, { regwidth, expthresh, sparseon: !args.flag('no-sparseon') });
}

// The registers of the highest precision. No other system's sketch is longer.
const MAX_FOREIGN_BYTES = 2 ** native.limits.maxPrecision;

async function isConvertible(file: StoredFile, to: Format): Promise<boolean> {
  const content = await contentOf(file);
  if (content !== 'data') return content === 'sketch';
  if ((file.size ?? Infinity) > MAX_FOREIGN_BYTES) return false;
  const bytes = await bytesOf(file);
  const readers: ((bytes: Buffer) => unknown)[] = [interop.fromRedis, interop.fromPostgres, interop.fromDataSketches];
  // hash4j's states have no header, so any file of the right length might pass for one.
  if (to === 'hash4j' && !(isUtf8(bytes) && /[\r\n]/.test(bytes.toString('latin1')) && !bytes.includes(0))) {
    readers.push(...TYPES.map((sketch) => (state: Buffer) => interop.fromHash4j(state, { sketch, hash: 'external' })));
  }
  return readers.some((open) => {
    try {
      return open(bytes) !== undefined;
    } catch {
      return false;
    }
  });
}

async function run(args: Args, stores: Stores): Promise<void> {
  const files = await namedFiles(args, stores);
  if (files.length !== 1) throw new UsageError('convert needs one file');
  const [from, to] = ['from', 'to'].map((name) => checkChoice(`--${name}`, args.text(name) ?? 'nuniq', FORMATS));
  if (from !== 'hash4j') args.refuse(namesIn(FROM_HASH4J), 'applies only with --from hash4j');
  if (to !== 'postgres') args.refuse(namesIn(TO_POSTGRES), 'applies only with --to postgres');
  const includes = (file: StoredFile): Promise<boolean> => isConvertible(file, to);
  const { save } = await prepareSave(args, stores, { kind: 'a sketch in one of these formats', includes });
  await save(write(await read(files[0], from, args), to, args));
}

export const command: Command = {
  usage: 'nuniq convert FILE --from X --to Y --save OUT',
  about: "Convert a sketch to or from another system's.\nIt must have been counted with that system's --hash.",
  groups: [
    {
      title: 'Flags',
      flags: {
        'from X': `${FORMATS.join(', ')} (default: nuniq)`,
        'to Y': 'the same',
        ...SAVE_FLAGS,
        ...STRICT_FLAG,
      },
    },
    FROM_HASH4J,
    TO_POSTGRES,
  ],
  examples: { 'nuniq convert key.bin --from redis --save key.nuniq': 'open what redis-cli GET key > key.bin wrote' },
  run,
};
