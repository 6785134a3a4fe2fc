// --count, as a rule over membership. Letters stand for files, and names for other sets. ! binds before &, and & before |.
import { describe } from '../../errors.js';
import type { VennRule } from '../../overlap/venn.js';
import { UsageError } from '../args.js';

type Rule = VennRule<number>;

const MAX_DEPTH = 100;

export const letterOf = (index: number): string => String.fromCharCode(65 + index);

const NAME = /"(?:[^"]|"")*"|'(?:[^']|'')*'|[^\s&|!()"']+/gu;
const TOKEN = new RegExp(`${NAME.source}|\\S`, 'gu');

const unquoted = (token: string): string =>
  /^["']/.test(token) ? token.slice(1, -1).replaceAll(token[0].repeat(2), token[0]) : token;

/** As a rule would have it. */
export const quoted = (name: string): string =>
  /^[^\s&|!()"']+$/u.test(name) ? name : `"${name.replaceAll('"', '""')}"`;

export const namesInRule = (text: string): string[] => [...new Set((text.match(NAME) ?? []).map(unquoted))];

/** `expected` says what a name must be. */
export function parseRule(text: string, names: readonly string[], expected: string): Rule {
  const tokens = text.match(TOKEN) ?? [];
  let next = 0;

  function refuse(wanted: string): never {
    const found = next < tokens.length ? describe(tokens[next]) : 'the end';
    throw new UsageError(`--count ${describe(text)}: expected ${wanted}, found ${found}`);
  }

  function take(token: string): boolean {
    if (tokens[next] !== token) return false;
    next++;
    return true;
  }

  function operand(depth: number): Rule {
    if (depth > MAX_DEPTH) throw new UsageError(`--count nests at most ${MAX_DEPTH} levels`);
    if (take('!')) {
      const inner = operand(depth + 1);
      return (isIn) => !inner(isIn);
    }
    if (take('(')) {
      const inner = anyOf(depth + 1);
      return take(')') ? inner : refuse('&, | or )');
    }
    const index = /^[&|)"']?$/.test(tokens[next] ?? '') ? -1 : names.indexOf(unquoted(tokens[next]));
    if (index < 0) refuse(`${expected}, ! or (`);
    next++;
    return (isIn) => isIn[index];
  }

  function allOf(depth: number): Rule {
    const parts = [operand(depth)];
    while (take('&')) parts.push(operand(depth));
    return (isIn) => parts.every((part) => part(isIn));
  }

  function anyOf(depth: number): Rule {
    const parts = [allOf(depth)];
    while (take('|')) parts.push(allOf(depth));
    return (isIn) => parts.some((part) => part(isIn));
  }

  const rule = anyOf(0);
  return next < tokens.length ? refuse('& or |') : rule;
}
