import { about, badInput } from '../../errors.js';
import { SketchMap, unitedMaps } from '../../map/sketch-map.js';
import { retentionAsync } from '../../overlap/retention.js';
import type { ColumnGroups } from '../../scan/query/types.js';
import type { AnySketch } from '../../sketch/any-sketch.js';
import type { TimeBucket } from '../../types.js';
import { type Args, type Command, type FlagGroup, namesIn, UsageError } from '../args.js';
import { prepareOutput, RESULT_FLAGS } from '../output-flags.js';
import { contentOf, isSaved, namedFiles, readSketch, readStored } from '../read-sketches.js';
import type { InputCheck } from '../save-flag.js';
import { conclude, FILTERS, needOneColumn, READING, SKETCH, scanFiles, scanOptions } from '../scan-flags.js';
import { cohortsResult } from '../sets/cohorts.js';
import { periodsOf } from '../sets/periods.js';

const PERIODS: FlagGroup = {
  title: 'Periods',
  flags: {
    'by NAME': 'a time and its bucket, as in ts:week, or a column that names the period',
    'union NAME': 'merge the sketches in this column, which nuniq count --with-sketches wrote',
  },
};
const FOR_DATA = [READING, PERIODS, FILTERS, SKETCH];

interface Periods {
  labels: string[];
  sketches: Iterable<AnySketch>;
}

function fromMap(map: SketchMap, bucket?: TimeBucket, by?: string): Periods {
  const labels = periodsOf([...map.keys()], bucket, by);
  const empty = new SketchMap(map.settings).toSketch();
  function* sketches(): Iterable<AnySketch> {
    for (const label of labels) yield map.get(label) ?? empty;
  }
  return { labels, sketches: sketches() };
}

async function fromData(args: Args, check: InputCheck): Promise<Periods> {
  const by = args.text('by');
  if (by === undefined) throw new UsageError('retention needs --by for data files, as in --by ts:week');
  if (args.all('column').length > 1) throw new UsageError('retention takes one --column');
  const totals = await scanFiles(args.files.length > 0 ? args.files : ['-'], scanOptions(args), check);
  const scanned = conclude(totals);
  needOneColumn('retention', scanned);
  return fromMap((scanned.columns[0] as ColumnGroups | undefined)?.groups ?? new SketchMap(), totals.bucketOf(by), by);
}

function fromSaved(files: string[]): Periods {
  const content = contentOf(files[0]);
  const odd = files.find((file) => contentOf(file) !== content || (content !== 'map' && content !== 'sketch'));
  if (odd !== undefined)
    throw badInput(`${odd}: retention takes data files, or saved maps by period, or a saved sketch for each period`);
  if (content === 'sketch') return { labels: files, sketches: files.map(readSketch) };
  const read = (file: string): SketchMap => readStored(file).saved as SketchMap;
  let total = read(files[0]);
  for (const file of files.slice(1)) {
    const next = read(file);
    total = about(file, () => unitedMaps(total, next));
  }
  return fromMap(total);
}

async function run(args: Args): Promise<void> {
  const { confidence, checkInputs, write } = prepareOutput(args, ['csv', 'tsv']);
  const hasSaved = (await Promise.all(args.files.map(isSaved))).includes(true);
  if (hasSaved) args.refuse(FOR_DATA.flatMap(namesIn), 'is for data files, and not for saved sketches');
  const { labels, sketches } = hasSaved
    ? fromSaved(await namedFiles(args, checkInputs))
    : await fromData(args, checkInputs);
  write(cohortsResult(labels, await retentionAsync(sketches, { confidence }), confidence));
}

export const command: Command = {
  usage: 'nuniq retention [FILE...]',
  about:
    'How many values were new in each period, and how many of those came back in each later one.\nIt reads data files, saved maps by period, or a saved sketch for each period in order.',
  groups: [...FOR_DATA, { title: 'Output', flags: RESULT_FLAGS }],
  examples: {
    'nuniq retention events/ -c user --by ts:week': 'weekly cohorts',
    'nuniq retention weeks.nuniq --json': 'from the map that nuniq count --by ts:week --save wrote',
  },
  run,
};
