// Draws the README's picture: the retention of simulated users, taken out of a report in Chromium.
import { execSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { retention, UltraLogLog } from 'nuniq';
import { toHtml } from 'nuniq/report';
import { chromium } from 'playwright-core';
import { Random } from './support/random.mts';
import { times } from './support/statistics.mts';

const WEEKS = 12;

const random = new Random(1);
const weeks = times(WEEKS, () => new UltraLogLog({ precision: 16 }));
for (let first = 0, user = 0; first < WEEKS; first++) {
  // The seventh week's campaign brings many users, of whom few stay.
  const [size, loyalty] = first === 6 ? [90_000, 0.25] : [30_000 + 1500 * first, 0.5 + first / 60];
  for (const end = user + size; user < end; user++)
    for (let week = first; week < WEEKS; week++)
      if (week === first || random.below(1000) < (1000 * loyalty) / Math.sqrt(week - first)) weeks[week].add(user);
}
const labels = times(WEEKS, (week) => new Date(Date.UTC(2026, 0, 5 + 7 * week)).toISOString().slice(0, 10));

const browser = await chromium.launch({
  executablePath: execSync('command -v chromium', { encoding: 'utf8' }).trim(),
  args: ['--host-resolver-rules=MAP * ~NOTFOUND'],
});
const page = await browser.newPage({ viewport: { width: 800, height: 600 }, offline: true });
await page.setContent(toHtml(retention(weeks, { confidence: 0.95 }), { labels }));
const svg = await page.$eval('.picture > svg', (drawn) => {
  drawn.setAttribute('color', 'black');
  drawn.insertAdjacentHTML('afterbegin', '<rect width="100%" height="100%" fill="white"/>');
  return new XMLSerializer().serializeToString(drawn);
});
await browser.close();
writeFileSync(new URL('../docs/images/retention.svg', import.meta.url), `${svg.replace(/(\d\.\d\d)\d+/g, '$1')}\n`);
