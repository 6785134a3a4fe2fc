// Finds what a mistyped name or value was meant to be.

// Longer texts are not typed by hand, and would be slow to compare.
const MAX_LENGTH = 100;

/** "User ID", "user_id" and " userId " all fold to one name. */
export const fold = (name: string): string =>
  name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '');

/** How many letters must be added, dropped, changed or swapped with the next. */
function editsBetween(a: string, b: string): number {
  let [older, old] = [[] as number[], Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2] + 1 : Infinity;
      row.push(Math.min(old[j] + 1, row[j - 1] + 1, old[j - 1] + Number(a[i - 1] !== b[j - 1]), swapped));
    }
    [older, old] = [old, row];
  }
  return old[b.length];
}

/** Undefined if none is near. A slip of the fingers comes before a part of a longer text, as user is of user_id. */
export function nearestTo(typed: string, choices: readonly string[]): string | undefined {
  const wanted = fold(typed);
  const distanceTo = (choice: string): number => {
    const folded = fold(choice);
    const [shorter, longer] = [wanted, folded].sort((a, b) => a.length - b.length);
    if (longer.length > MAX_LENGTH) return Infinity;
    const edits = editsBetween(wanted, folded);
    if (edits <= longer.length / 3) return edits;
    return shorter.length > 2 && (longer.startsWith(shorter) || longer.endsWith(shorter))
      ? MAX_LENGTH + edits
      : Infinity;
  };
  const distances = choices.map(distanceTo);
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  return least < Infinity ? choices[distances.indexOf(least)] : undefined;
}
