// Writes results into the docs: tables between markers, and plots as SVG.
import { readFileSync, writeFileSync } from 'node:fs';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';

const docs = (path: string): URL => new URL(`../../docs/${path}`, import.meta.url);

const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00'];

export const percent = (share: number, digits = 1): string => `${(100 * share).toFixed(digits)} %`;

export const table = (heading: string[], rows: string[][]): string =>
  [heading, heading.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

/** Prints the text, and puts it between `<!-- name -->` and `<!-- /name -->` in the page. */
export function publish(page: string, name: string, text: string): void {
  console.log(`\n${text}`);
  const markers = new RegExp(`(?<=<!-- ${name} -->\n).*(?=<!-- /${name} -->)`, 's');
  const before = readFileSync(docs(page), 'utf8');
  if (!markers.test(before)) throw new Error(`docs/${page} has no place for ${name}`);
  writeFileSync(
    docs(page),
    before.replace(markers, () => `${text}\n`),
  );
}

/** `legend` names the series. It is drawn inside the SVG, because Plot's own is HTML. */
export function savePlot(name: string, legend: string[], options: Plot.PlotOptions & { marginLeft: number }): void {
  const marginTop = 62;
  const key = legend.map((label, i) => {
    const dx = legend.slice(0, i).reduce((width, earlier) => width + 7.5 * earlier.length + 30, 0);
    return Plot.text([`● ${label}`], {
      frameAnchor: 'top-left',
      dx,
      dy: 8 - marginTop,
      fill: COLOURS[i],
      fontSize: 13,
    });
  });
  const { document } = parseHTML('<html></html>');
  const svg = Plot.plot({ document, width: 860, marginTop, color: { domain: legend, range: COLOURS }, ...options });
  const overlay = Plot.plot({
    document,
    width: 860,
    height: 100,
    marginTop,
    marginLeft: options.marginLeft,
    marks: key,
  });
  svg.append(...overlay.querySelectorAll('g[aria-label="text"]'));
  svg.insertAdjacentHTML('afterbegin', '<rect width="100%" height="100%" fill="white"/>');
  for (const [attribute, value] of Object.entries({
    xmlns: 'http://www.w3.org/2000/svg',
    color: 'black',
    'font-size': '12',
  })) {
    svg.setAttribute(attribute, value);
  }
  writeFileSync(docs(`images/${name}.svg`), `${svg.outerHTML.replace(/(\d\.\d\d)\d+(?=[ ,LMZ)"])/g, '$1')}\n`);
}
