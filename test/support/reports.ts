import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { cli, Random, range } from './index';

export const HOSTILE = [
  '</script><script>document.title="hacked"</script>',
  '<img src=x onerror="document.title=`hacked`">',
  "<!--&amp;'$&",
  '__proto__',
];

export const dayOf = (day) => new Date(Date.UTC(2026, 0, 5 + day)).toISOString().slice(0, 10);

/** Five weeks, with nothing on the tenth day, and for C2 nothing on the day after the next either. */
export function eventsCsv() {
  const random = new Random(5);
  const rows = range(35).flatMap((day) =>
    range(day === 9 ? 0 : 6000).flatMap(() => {
      const user = 700 * day + random.below(9000);
      const country = Math.floor(Math.sqrt(user % 9));
      const event = user % 4 === 0 && random.below(2) ? 'cart' : user % 5 === 0 ? 'help' : 'view';
      return day === 11 && country === 2 ? [] : `${dayOf(day)}T12:00Z,u${user},C${country},${event}\n`;
    }),
  );
  return `ts,user,country,event\n${rows.join('')}`;
}

export const hostileCsv = () =>
  `ts,user,"<b>k"\n${HOSTILE.flatMap((key, i) =>
    range(9 - i).map((user) => `${dayOf(user % 3)},${user % 6},"${key.replaceAll('"', '""')}"\n`),
  ).join('')}`;

/** Runs a command in the scratch folder, and gives the page that it writes. */
export function pageOf(file, command, name = 'report.html') {
  const { status, stdout, stderr } = cli([...command.split(' '), '-o', name], { cwd: file() });
  expect([status, stdout], stderr).toEqual([0, '']);
  return readFileSync(file(name), 'utf8');
}
