// Plot's own tooltip is cut off at the edge of a narrow picture, so its pointer drives one in HTML.
const GAP = 12;

const tooltip = document.body.appendChild(
  Object.assign(document.createElement('div'), { role: 'tooltip', hidden: true }),
);
let pointer = { pageX: 0, pageY: 0 };
// Before the pictures hear of it.
for (const type of ['pointerenter', 'pointermove'] as const) addEventListener(type, (event) => (pointer = event), true);

export function showTooltip(text: string | undefined): void {
  Object.assign(tooltip, { textContent: text ?? '', hidden: text === undefined });
  tooltip.style.left = '0';
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const left = Math.min(pointer.pageX - width / 2, document.documentElement.clientWidth - width - GAP);
  const above = pointer.pageY - height - GAP;
  tooltip.style.left = `${Math.max(GAP, left)}px`;
  tooltip.style.top = `${above >= scrollY ? above : pointer.pageY + 2 * GAP}px`;
}
