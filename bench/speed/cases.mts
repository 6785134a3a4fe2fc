import { commandCases } from './commands.mts';
import type { Case } from './measure.mts';
import { registerCases } from './registers.mts';
import { valueCases } from './values.mts';

export const CASES: Case[] = [...valueCases, ...registerCases, ...commandCases];
