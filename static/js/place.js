const GAP = 4;
const EDGE = 8;
const TALLEST = 340;

/** Pin a panel to its anchor in window coordinates, where no scrolling ancestor can clip it. */
export function place(panel, anchor, { alignEnd = false } = {}) {
  const box = anchor.getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  const below = clientHeight - box.bottom - GAP - EDGE;
  const above = box.top - GAP - EDGE;
  const { style } = panel;
  style.position = "fixed";
  style.inset = "0 auto auto 0";

  const upwards = below < Math.min(panel.scrollHeight, TALLEST) && above > below;
  style.maxHeight = `${Math.min(upwards ? above : below, TALLEST)}px`;
  const left = alignEnd ? box.right - panel.offsetWidth : box.left;
  style.left = `${Math.max(EDGE, Math.min(left, clientWidth - panel.offsetWidth - EDGE))}px`;
  style.top = `${upwards ? box.top - GAP - panel.offsetHeight : box.bottom + GAP}px`;
}
