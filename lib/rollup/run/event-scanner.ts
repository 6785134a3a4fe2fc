// Scans a run's events, on this machine or on workers.
import type { KeyWatch } from '../../addon/native-scan.js';
import { SETTING_NAMES } from '../../addon/parameters.js';
import type { Listing } from '../../scan/inputs.js';
import { type Settings, settingsOf } from '../../scan/query/settings.js';
import { Totals } from '../../scan/query/totals.js';
import type { ColumnGroups, ScanOptions } from '../../scan/query/types.js';
import type { RemarksData } from '../../scan/remarks/remarks.js';
import { Spellings, type Style } from '../../scan/remarks/spellings.js';
import { readWithSoundNames } from '../../scan/rescan.js';
import type { Reader } from '../../scan/scan-files.js';
import type { Stores } from '../../scan/stores.js';
import { columnNamesOf, givenOf, optionsToRead, type Question } from '../parts/question.js';
import type { ScannedEvents } from '../sources/event-reader.js';
import { wholePath } from '../sources/source.js';
import type { RunReport } from './report.js';

export interface ScanContext {
  options: ScanOptions;
  account: Settings['account'];
  read: Reader;
  stores: Stores;
  report: RunReport;
}

export class EventScanner {
  keyWatches: KeyWatch[] = [];
  /** Set if the roll-up has rows already. */
  hasProvenFilters = false;
  hasVersion1Defaults = false;
  /** How the files of this run and of earlier ones write their values. */
  styles: Style[] = [];
  /** What the listing said. It goes with the first scan, so that its warnings come in their usual order. */
  private listingRemarks: RemarksData = {};

  /** With `takesSettings`, the question gets the sketch settings that the first scan's sketches turn out to have. */
  constructor(
    public question: Question,
    private takesSettings: boolean,
    private readonly context: ScanContext,
  ) {}

  settingsFor(reading: ScanOptions, isRereading = false): Settings {
    const { options, account } = this.context;
    const { headers, s3, signal, threads, onProgress, maxGroups } = options;
    const { keyWatches, hasProvenFilters, hasVersion1Defaults } = this;
    // A query that has been run without `unnest` has settled what its filters on arrays mean.
    const unnest: ScanOptions['unnest'] =
      this.question.unnest ?? (hasProvenFilters || options.unnest === false ? false : undefined);
    const all: ScanOptions = {
      ...optionsToRead(this.question, reading),
      unnest,
      headers,
      s3,
      signal,
      threads,
      onProgress,
      maxGroups,
    };
    const extras = { notesPeriods: true, keyWatches, isRereading, hasProvenFilters, hasVersion1Defaults };
    const settings = { ...settingsOf(all, extras), account };
    if (this.takesSettings) settings.named = givenOf(options, SETTING_NAMES);
    return settings;
  }

  noteListing(remarks: RemarksData): void {
    this.listingRemarks = remarks;
  }

  async scan(items: Listing['items'], reading: ScanOptions, isRereading: boolean): Promise<ScannedEvents> {
    const { read, stores, report } = this.context;
    const remarks = isRereading ? {} : this.takeListingRemarks();
    const totals = await readWithSoundNames(read, { items, remarks }, this.settingsFor(reading, isRereading), stores);
    if (!isRereading && !reading.asText) this.compareStyles(totals, items);
    const result = totals.toResult();
    report.addScan(result);
    const groups = (result.columns as ColumnGroups[]).map((column) => column.groups);
    if (this.takesSettings) {
      const { settings } = groups[0];
      this.question = { ...this.question, ...settings, seed: String(settings.seed) };
      this.takesSettings = false;
    }
    const names = columnNamesOf(this.question);
    return { columns: new Map(groups.map((map, i) => [names[i], map])), files: totals.remarks.files };
  }

  /** Reports the listing's warnings, if no scan has. Filters that ruled out folders say nothing when no file is read. */
  finishListing(reading: ScanOptions): void {
    const { notices = [] } = this.takeListingRemarks();
    if (notices.length === 0) return;
    const totals = new Totals(this.settingsFor(reading));
    totals.remarks.add({ notices });
    this.context.report.addScan(totals.toResult());
  }

  /** Throws if these files write a value in another way than earlier ones did. A file that is read again starts afresh. */
  private compareStyles({ remarks: { spellings } }: Totals, items: Listing['items']): void {
    const paths = new Set(items.flatMap((item) => ('path' in item ? wholePath(item.path) : [])));
    const all = new Spellings();
    all.add(this.styles.filter(({ file }) => !paths.has(file)));
    all.add(
      spellings
        .toData()
        .map((style) => ({ ...style, file: paths.has(wholePath(style.file)) ? wholePath(style.file) : style.file })),
    );
    // A roll-up that has counted text cannot start to count integers.
    if (this.hasProvenFilters) all.check(false);
    this.styles = all.toData();
  }

  private takeListingRemarks(): RemarksData {
    const remarks = this.listingRemarks;
    this.listingRemarks = {};
    return remarks;
  }
}
