// All that a scan learns beside its counts. Files and machines each give a share, in the inputs' order.
import type { KeyRows, PeriodStatistics } from '../../addon/native-scan.js';
import { badInput } from '../../errors.js';
import type { Reading } from '../names/reading.js';
import { Census, type CensusData } from './census.js';
import { type Notice, Notices, remarkOf } from './notices.js';
import { Provenance, type ProvenanceData } from './provenance.js';
import { Sieve, type Sifting } from './sieve.js';
import { Spellings, type Style } from './spellings.js';
import { joinUsage, type Usage } from './unused.js';

/** What a roll-up needs to know of a file that has been read. */
export interface FileStatistics {
  file: string;
  periods: PeriodStatistics[];
  watchedKeys: KeyRows[];
  /** Whether it had bad rows or warnings, so that other flags may read it better. */
  isDoubtful: boolean;
}

export interface RemarksData {
  notices?: Notice[];
  census?: CensusData;
  styles?: Style[];
  siftings?: Sifting[];
  provenance?: ProvenanceData;
  usage?: Usage;
  /** One for each file or shard, if the scan notes periods. */
  files?: FileStatistics[] | undefined;
}

export class Remarks {
  readonly census = new Census();
  readonly spellings = new Spellings();
  readonly sieve = new Sieve();
  readonly provenance = new Provenance();
  readonly files: FileStatistics[] = [];
  usage: Usage = {};
  private readonly notices = new Notices();

  add({ notices = [], census, styles = [], siftings = [], provenance, usage = {}, files = [] }: RemarksData): void {
    for (const file of files) this.files.push(file);
    this.notices.add(notices);
    if (census !== undefined) this.census.add(census);
    this.spellings.add(styles);
    this.sieve.add(siftings);
    if (provenance !== undefined) this.provenance.add(provenance);
    this.usage = joinUsage(this.usage, usage);
  }

  toData(): RemarksData {
    return {
      notices: this.notices.toData(),
      census: this.census.toData(),
      styles: this.spellings.toData(),
      siftings: this.sieve.toData(),
      provenance: this.provenance.toData(),
      usage: this.usage,
      files: this.files,
    };
  }

  /** Throws if no input had a wanted name, or if they write one value in two ways. With `doubtsFilters`, a warning says why no row passed them. */
  warnings(reading: Reading, doubtsFilters: boolean): string[] {
    const lacks = this.census.notices();
    this.provenance.checkAlike(reading.asText);
    this.spellings.check();
    const ofAll = doubtsFilters && this.sieve.hasFiltered ? [this.sieve.explain(reading)] : [];
    return new Notices().add(ofAll.map(remarkOf)).add(lacks).add(this.notices.toData()).warnings();
  }
}

export function checkNoWarning(warnings: readonly string[]): void {
  const [first, ...rest] = warnings;
  if (first === undefined) return;
  throw badInput(
    `${first}. With strict, a warning is an error${rest.length > 0 ? `; there were ${rest.length} more` : ''}`,
  );
}
