// A report as one page, which asks for nothing else.
import { readFileSync } from 'node:fs';
import { counted } from '../printing.js';
import { type Fact, type Report, type Section, shown } from './report.js';
import { STYLE } from './style.js';

// A longer one may wrap.
const LONG_CELL = 24;
const MOST_WARNINGS = 50;
const MOST_WARNING_CHARACTERS = 2000;

const escaped = (text: string): string => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

const tag = (name: string, text: string): string => `<${name}>${escaped(text)}</${name}>`;

// The build puts them there.
const built = (name: string): string => readFileSync(`${__dirname}/../report/${name}`, 'utf8');

/** A page is passed around, so it gets only what a warning is about. The causes and cures that follow quote cells. */
const withoutValues = (warning: string): string => warning.split(/; (?!took )|(?<=, the first at \w+ \d+): /)[0];

function warningsOf(warnings: readonly string[]): string {
  if (warnings.length === 0) return '';
  const items = warnings
    .slice(0, MOST_WARNINGS)
    .map((warning) => shown(withoutValues(warning), MOST_WARNING_CHARACTERS));
  if (warnings.length > items.length) items.push(`and ${warnings.length - items.length} more`);
  const list = items.map((item) => tag('li', item)).join('');
  return `<section class="warnings"><h2>${counted(warnings.length, 'warning')}</h2><ul>${list}</ul></section>`;
}

const sectionOf = ({ title, caption }: Section): string =>
  `${title ? tag('h2', title) : ''}<figure><div class="picture"></div>${tag('figcaption', caption)}</figure>`;

// Cells and rows need no end tags, which would be a third of a long table.
function tableOf({ heading, rows, note }: Report['table']): string {
  if (rows.length === 0) return '<p>There is nothing to show: no values were counted.</p>';
  const rowOf = (cells: string[], name: string): string =>
    `<tr>${cells.map((cell) => `<${name}${cell.length > LONG_CELL ? ' class="long"' : ''}>${escaped(cell)}`).join('')}`;
  const body = rows.map((row) => rowOf(row, 'td')).join('\n');
  return `<h2>Table</h2>${note ? `<p class="note">${escaped(note)}</p>` : ''}
<div class="table" tabindex="0"><table><thead>${rowOf(heading, 'th')}<tbody>${body}</table></div>`;
}

export function htmlOf(report: Report, question: readonly Fact[], warnings: readonly string[]): string {
  const { createHash }: typeof import('node:crypto') = require('node:crypto');
  const { title, facts = [], sections, table } = report;
  const script = built('page.js');
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`;
  const pictures = JSON.stringify(sections.map(({ picture }) => picture)).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
${tag('title', title)}
<style>${STYLE}tr > :nth-child(-n + ${table.textColumns}) { text-align: left; }</style>
<main>
${tag('h1', title)}
<dl>${[...question, ...facts].map(([name, text]) => tag('dt', name) + tag('dd', text)).join('')}</dl>
${warningsOf(warnings)}
${sections.length > 0 ? '<noscript><p>The pictures need JavaScript. The table has their figures.</p></noscript>' : ''}
${sections.map(sectionOf).join('\n')}
${tableOf(table)}
</main>
<footer>Counts are estimates, made by nuniq and drawn with Observable Plot.
<details><summary>Licences</summary>${tag('pre', built('licences.txt'))}</details></footer>
<script type="application/json" id="pictures">${pictures}</script>
<script>${script}</script>
</html>
`;
}
