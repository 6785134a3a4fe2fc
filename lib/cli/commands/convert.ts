import { isUtf8 } from 'node:buffer';
import { native } from '../../addon/native.js';
import { SYSTEMS, TYPES } from '../../addon/parameters.js';
import { checkChoice } from '../../checks.js';
import { about, badInput } from '../../errors.js';
import { openForeign } from '../../interop/codec.js';
import * as interop from '../../interop/index.js';
import type { StoredFile } from '../../scan/input/store.js';
import type { Stores } from '../../scan/stores.js';
import type { AnySketch } from '../../sketch/any-sketch.js';
import { type Args, type Command, type FlagGroup, namesIn, SAVE_FLAGS, UsageError } from '../args.js';
import { STRICT_FLAG } from '../output-flags.js';
import { bytesOf, contentOf, type Named, namedFiles, pathOfNamed, readStored, sketchIn } from '../read-sketches.js';
import { prepareSave } from '../save-flag.js';

const FORMATS = ['nuniq', ...SYSTEMS, 'hash4j'] as const;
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

const TO_BIGQUERY: FlagGroup = {
  title: 'With --to bigquery',
  flags: { 'type T': 'what it counted: int64, string or bytes' },
};

/** `valueType` is what it says that it counted, or empty. */
async function read(file: Named, format: Format, args: Args): Promise<{ sketch: AnySketch; valueType?: string }> {
  const hash4j = format === 'hash4j' && {
    sketch: args.required('sketch'),
    hash: args.required('hash'),
    seed: args.bigint('seed'),
  };
  if (format === 'nuniq') return { sketch: sketchIn(await readStored(file).catch((error) => withHint(error, file))) };
  const bytes = await bytesOf(file);
  try {
    return about(pathOfNamed(file), () => {
      if (format === 'hash4j') return { sketch: interop.fromHash4j(bytes, hash4j as interop.Hash4jOptions) };
      const decoded = native.bytesOfCell(bytes);
      const cell = decoded.length > 0 ? decoded : bytes;
      return format === 'redis' ? { sketch: fromRedisFile(cell) } : openForeign(format, cell);
    });
  } catch (error) {
    return withHint(error, file);
  }
}

async function withHint(error: unknown, file: Named): Promise<never> {
  const isSmall = file !== '-' && (file.size ?? Infinity) <= MAX_FOREIGN_BYTES;
  const system = isSmall ? native.systemOf(native.bytesOfCell(await bytesOf(file))) : undefined;
  if (system !== undefined && error instanceof Error)
    error.message += `; it looks like a sketch from ${system}, so give --from ${system}`;
  throw error;
}

function write(sketch: AnySketch, format: Format, args: Args): Buffer {
  if (format === 'nuniq') return sketch.toBuffer();
  if (format === 'bigquery')
    return interop.toBigQuery(sketch, { type: args.required('type') } as interop.BigQueryOptions);
  if (format !== 'postgres') {
    const writers = {
      redis: interop.toRedis,
      datasketches: interop.toDataSketches,
      trino: interop.toTrino,
      hash4j: interop.toHash4j,
    };
    return writers[format](sketch);
  }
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
  if (native.systemOf(bytes) !== undefined) return true;
  // hash4j's states have no header, so any file of the right length might pass for one.
  if (to !== 'hash4j' || (isUtf8(bytes) && /[\r\n]/.test(bytes.toString('latin1')) && !bytes.includes(0))) return false;
  return TYPES.some((sketch) => {
    try {
      return interop.fromHash4j(bytes, { sketch, hash: 'external' }) !== undefined;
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
  if (to !== 'bigquery') args.refuse(namesIn(TO_BIGQUERY), 'applies only with --to bigquery');
  const includes = (file: StoredFile): Promise<boolean> => isConvertible(file, to);
  const { save } = await prepareSave(args, stores, { kind: 'a sketch in one of these formats', includes });
  const { sketch, valueType } = await read(files[0], from, args);
  const bytes = write(sketch, to, args);
  if (to === 'bigquery' && valueType && valueType !== (args.text('type') === 'int64' ? 'integers' : 'text'))
    throw badInput(
      `${pathOfNamed(files[0])}: it counted ${valueType}, so it cannot be written as --type ${args.text('type')}`,
    );
  await save(bytes);
}

export const command: Command = {
  usage: 'nuniq convert FILE --from X --to Y --save OUT',
  summary: "Convert a sketch to or from another system's",
  about: "It must have been counted with that system's --hash.",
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
    TO_BIGQUERY,
  ],
  examples: { 'nuniq convert key.bin --from redis --save key.nuniq': 'open what redis-cli GET key > key.bin wrote' },
  run,
};
