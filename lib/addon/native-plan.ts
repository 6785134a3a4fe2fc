// How one input is to be read. native/binding/scan/scan_plan.cc takes these.

/** A mark is one ASCII character, or empty for none. */
export interface Dialect {
  format: number;
  delimiter: string;
  quote: string;
  escape: string;
  escapesOutsideQuotes: boolean;
  splitsWords: boolean;
  comment: string;
  trim: boolean;
  /** Whether the spaces around an unquoted field are no part of it. */
  isPadded?: boolean;
}

/** native/scan/question/log_template.h says what these mean. */
export interface LogTemplate {
  start: string;
  fields: { name: string; holds: number; leastBytes: number; after: string }[];
  required: number;
  columns: { field: number; portion: number }[];
  escaping: number;
}

export interface TablePlan extends Dialect {
  width: number;
  surplus: number;
  usualSurplus: number;
  /** As it is written, if a row that repeats it is to be noted; or a log's first heading. */
  header: Uint8Array | undefined;
  template?: LogTemplate;
  /** Whether an unquoted NULL or \N in CSV is an empty value. */
  hasNullWords?: boolean;
  /** What this input writes for an empty value. */
  unset?: string[];
  /** JSON whose line ends are not its own. */
  isSplit?: boolean;
  /** Each line is a message, which must be one JSON object. */
  isMessages?: boolean;
}

/** A field's position; or its name, in JSON and in a log that names its fields. */
export type FieldSource = number | string;

export interface ReadColumn {
  /** Inputs that give one id count into one sketch. */
  id: string;
  source: FieldSource;
  isKey?: boolean;
  /** In JSON, its path goes through arrays. In Parquet, its list is the one whose elements are the rows. */
  isOfElements?: boolean;
  /** The start of its path, if that is a string which must hold JSON. */
  text?: string | undefined;
}

/** A table's column whose values give way to what a path reaches inside them. */
export interface Dig {
  id: string;
  path: string;
  /** For messages. */
  name: string;
  /** The id of the keys, if the values are a map's. */
  keys: string | undefined;
}

/** What is made of the column with this id. */
export interface PlannedPart {
  id: string;
  bucket: number;
  isList: boolean;
  name: string;
  /** In a union: the id of the field that says which bucket its labels are of. */
  storedBucket?: string | undefined;
}

export interface Question {
  /** `test` is a position among the query's. Any `operands` take the place of its own, for this input. */
  filters: { part: PlannedPart; test: number; onlyMarks: boolean; operands: string[] | undefined }[];
  key: PlannedPart[];
  compounds: { id: string; parts: PlannedPart[] }[];
  /** The ids that are read only for these. */
  fields: string[];
  /** The ids that are not trimmed or folded as a whole. */
  verbatim: string[];
  /** In a union: the ids of the fields that give a row's zone, and the name of what it counted. */
  storedZone?: string | undefined;
  countedName?: string | undefined;
  /** In a stream. */
  time?: PlannedPart | undefined;
}

export interface ReadingPlan extends TablePlan, Question {
  columns: ReadColumn[];
  findsColumns: boolean;
  constants: { id: string; text: string }[];
  digs: Dig[];
  /** The arrays whose elements are the rows. Each is inside the elements of the one before. */
  unnested: ReadColumn[];
  watched: ReadColumn[];
  /** How many of its first bytes are sampled, or in Parquet rows. */
  sampled: number;
  /** Whether whole numbers are written as 1 or as 1.0 is noted past the sample too. */
  watchesNumbers?: boolean;
  /** Nothing is counted: the reading only shows which of `watched` there are. */
  isProbe?: boolean;
}
