// Runs one case in a process of its own, so that no case trains the JIT for another.
import { argv } from 'node:process';
import type { SketchType } from 'nuniq';
import { CASES } from './cases.mts';
import { RACES, runRace } from './engines.mts';
import { measure } from './measure.mts';

const [index, sketch, folder] = argv.slice(2);
if (sketch === 'race') {
  console.log(JSON.stringify(await runRace(RACES[Number(index)])));
} else {
  const contest = await CASES[Number(index)].prepare(sketch as SketchType, folder);
  // So that neither side pays for the garbage of making the input.
  globalThis.gc?.();
  console.log(JSON.stringify(contest === undefined ? null : await measure(contest)));
  contest?.cleanUp?.();
}
