// `npm run accuracy` reruns the experiments and rewrites their tables and plots in docs/. Names choose some.

import { reportBounds, reportChoices, reportEstimators } from './estimate.mts';
import { drawErrorOfThree, reportFunnel, reportVennBounds, reportVennErrors } from './many-sets.mts';
import { drawErrorByJaccard, reportJointBounds, reportPaperTable } from './overlap.mts';
import { reportWarehouses } from './warehouses.mts';

const EXPERIMENTS: Record<string, () => void> = {
  choices: reportChoices,
  estimators: reportEstimators,
  bounds: reportBounds,
  jaccard: drawErrorByJaccard,
  'joint-bounds': reportJointBounds,
  paper: reportPaperTable,
  venn: drawErrorOfThree,
  'venn-errors': reportVennErrors,
  'venn-bounds': reportVennBounds,
  funnel: reportFunnel,
  warehouses: reportWarehouses,
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(EXPERIMENTS)) {
  if (!Object.hasOwn(EXPERIMENTS, name)) throw new Error(`the experiments are ${Object.keys(EXPERIMENTS).join(', ')}`);
  console.error(name);
  EXPERIMENTS[name]();
}
