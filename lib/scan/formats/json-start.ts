// Makes sense of the start of some JSON, which may end anywhere.

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|["{}[\],]/g;

/** Undefined if it is not JSON, as Python writes it. */
export function parsed(text: string): unknown {
  try {
    return JSON.parse(text.replace(/(?<=[:,[] ?)-?(NaN|Infinity)\b/g, '0'));
  } catch {
    return undefined;
  }
}

/** The first object of a text. If it has no end there, as much of it as is whole, with its brackets closed. */
export function firstObject(text: string): { json: string; rest: string | undefined } {
  const closers: string[] = [];
  let whole = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token === '"') break;
    if (token.length > 1) continue;
    whole = token === ',' ? index : index + 1;
    if (token === '{' || token === '[') closers.push(token === '{' ? '}' : ']');
    else if (token !== ',') closers.pop();
    if (closers.length === 0) return { json: text.slice(0, whole), rest: text.slice(whole) };
  }
  return { json: text.slice(0, whole) + closers.reverse().join(''), rest: undefined };
}

/** Whether its first object spans lines, or has another beside it. A line that is only cut short does neither. */
export function isNotOneALine(text: string): boolean {
  const start = text.trimStart();
  if (!start.startsWith('{')) return false;
  if (/^\{[ \t]*[\r\n]\s*"/.test(start)) return true;
  const { json, rest = '' } = firstObject(start);
  return (/[\r\n]/.test(json) || /^[ \t\ufeff]*[{[]/.test(rest)) && parsed(json) !== undefined;
}
