import { cliCases } from './cli.mts';
import { ingestCases } from './ingest.mts';
import { manySetsCases } from './many-sets.mts';
import type { Case } from './measure.mts';
import { rollUpCases } from './roll-ups.mts';
import { awkwardCases, eventCases } from './scan.mts';
import { sketchCases } from './sketch.mts';
import { streamCases } from './streams.mts';
import { warehouseCases } from './warehouses.mts';
import { windowCases } from './windows.mts';

/** By their places in docs/performance.md. */
export const TABLES: Record<string, Case[]> = {
  awkward: awkwardCases,
  events: eventCases,
  rollups: rollUpCases,
  cli: cliCases,
  ingest: ingestCases,
  sketch: sketchCases,
  windows: windowCases,
  streams: streamCases,
  warehouses: warehouseCases,
  sets: manySetsCases,
};

export const CASES: Case[] = Object.values(TABLES).flat();
