// The form of a log's lines, and the columns that it gives.
import { native } from '../../addon/native.js';
import type { LogTemplate } from '../../addon/native-plan.js';

export interface LogField {
  name: string;
  holds: keyof typeof native.holdings;
  leastBytes?: number;
  after: string;
}

export interface LogColumn {
  name: string;
  field: number;
  portion: keyof typeof native.portions;
}

export interface LogForm {
  /** For messages. */
  title: string;
  start: string;
  fields: LogField[];
  required: number;
  columns: LogColumn[];
  /** Those that only repeat some of another, and so are counted only if they are named. */
  extras: LogColumn[];
  escaping: keyof typeof native.escapings;
}

export const templateOf = ({ start, fields, required, columns, extras, escaping }: LogForm): LogTemplate => ({
  start,
  fields: fields.map(({ name, holds, leastBytes = 0, after }) => ({
    name,
    holds: native.holdings[holds],
    leastBytes,
    after,
  })),
  required,
  columns: [...columns, ...extras].map(({ field, portion }) => ({ field, portion: native.portions[portion] })),
  escaping: native.escapings[escaping],
});
