// What the pictures share.
import * as Plot from '@observablehq/plot';
import { separated } from '../../printing.js';
import type { Figure } from './model.js';
import { showTooltip } from './tooltip.js';

export const DARK = matchMedia('(prefers-color-scheme: dark)');

const FONT = '12px system-ui, sans-serif';
const ruler = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;
ruler.font = FONT;

export const widthOf = (text: string): number => ruler.measureText(text).width;

export const widest = (texts: string[]): number => Math.ceil(Math.max(0, ...texts.map(widthOf)));

/** It loses its middle, since paths and URLs often differ only at the end. */
export function fitted(text: string, width: number): string {
  const letters = [...text];
  let fit = text;
  for (let kept = letters.length - 1; kept > 1 && widthOf(fit) > width; kept--)
    fit = `${letters.slice(0, kept >> 1).join('')}…${letters.slice(-(kept - (kept >> 1))).join('')}`;
  return fit;
}

export function spelt([estimate, lower = estimate, upper = estimate]: Figure): string {
  return separated(estimate) + (lower === upper ? '' : ` (${separated(lower)} to ${separated(upper)})`);
}

export const percent = (share: number, digits = 1): string => `${(100 * share).toFixed(digits)}%`;

/** For an axis. */
export const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 }).format;

/** The largest finite count, and at least 1. */
export const reachOf = (figures: Figure[]): number =>
  (figures.flat() as number[]).reduce((most, count) => (count > most && count < Infinity ? count : most), 1);

/** Counts have no fractions. */
export const ticksFor = (reach: number, room: number): number => Math.min(reach, Math.max(2, Math.round(room)));

/** The datum that its pointer marks has the text of a tooltip, as `tip`. */
export function plot(label: string, options: Plot.PlotOptions): Element {
  const drawn = Plot.plot({ ariaLabel: label, style: { font: FONT }, ...options });
  drawn.addEventListener('input', () => showTooltip(drawn.value?.tip));
  return drawn;
}

export function element(name: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(name), { className });
  made.append(...children);
  return made;
}
