// The script of a report's page. It draws each picture, and again when the width or the colour scheme changes.
import { drawBars, drawUpSet } from './bars.js';
import { DARK } from './drawing.js';
import { drawPairs, drawTriangle } from './heat.js';
import { drawLines } from './lines.js';
import type { Picture } from './model.js';
import { showTooltip } from './tooltip.js';

function draw(picture: Picture, width: number): Element[] {
  switch (picture.kind) {
    case 'lines':
      return drawLines(picture, width);
    case 'bars':
      return drawBars(picture, width);
    case 'upset':
      return drawUpSet(picture, width);
    case 'pairs':
      return drawPairs(picture, width);
    case 'triangle':
      return drawTriangle(
        picture,
        pictures.filter((one) => one.kind === 'triangle'),
        width,
      );
  }
}

// JSON writes a saturated sketch's count as null.
const pictures: Picture[] = JSON.parse(
  document.getElementById('pictures')?.textContent ?? '',
  (_, value) => value ?? Infinity,
);
const places = [...document.querySelectorAll('.picture')];
let drawnWidth = 0;

function drawAll(): void {
  showTooltip(undefined);
  drawnWidth = places[0]?.clientWidth;
  for (const [i, place] of places.entries()) place.replaceChildren(...draw(pictures[i], drawnWidth));
}

drawAll();
DARK.addEventListener('change', drawAll);
addEventListener('resize', () => places[0]?.clientWidth !== drawnWidth && drawAll());
