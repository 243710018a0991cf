// Knows what the user has done since a moment, such as when a request left.
const typedAt = new WeakMap();
let ticks = 0;
let actedAt = 0;

export const moment = () => ++ticks;
export const hasActedSince = (then) => actedAt > then;
export const isTypedSince = (then, control) => typedAt.get(control) > then;

export const typedSince = (then, scope) =>
  [...scope.querySelectorAll("input, select, textarea")].filter((control) => isTypedSince(then, control));

function noteInput({ target }) {
  actedAt = moment();
  // Choosing one radio button clears the others, and select-all ticks its boxes, with no event for them.
  const name = target.type === "radio" ? target.name : target.dataset?.checkAll;
  const group = name ? document.getElementsByName(name) : [];
  for (const control of [target, ...group]) typedAt.set(control, actedAt);
}

window.addEventListener("input", noteInput, true);
for (const type of ["keydown", "pointerdown"]) window.addEventListener(type, () => (actedAt = moment()), true);
