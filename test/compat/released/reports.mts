import type * as nuniq from 'nuniq';
import { type Reportable, type ReportOptions, toHtml } from 'nuniq/report';
import { a, includes, is, type Maybe, takes } from './probes.mts';

includes<Reportable, nuniq.ScanResult | nuniq.ScanResult<nuniq.ColumnGroups> | nuniq.SketchMap>();
includes<Reportable, nuniq.Overlap | nuniq.Overlap[][] | nuniq.Cohort[]>();
includes<Reportable, nuniq.Venn | nuniq.Venn<number> | nuniq.Venn<'mail' | 'ads'>>();
takes<ReportOptions, { title?: Maybe<string>; labels?: Maybe<Iterable<string>>; confidence?: Maybe<number> }>();
is<string[]>()([toHtml(a<Reportable>()), toHtml(a<Reportable>(), a<ReportOptions>())]);
