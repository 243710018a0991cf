// Makes every innerHTML and outerHTML swap a morph, which keeps focus and what was typed since the request left.
import { morph, setValue, valueOf } from "./morph.js";
import { hasActedSince, isTypedSince, moment, typedSince } from "./typing.js";

const sentAt = new WeakMap();
const drawnFrom = new WeakMap(); // From an element to when the request that last drew it left.
let since = 0;

/** Whether the answer being drawn should leave the focus where the user has put it. */
export const userMovedOn = () => hasActedSince(since) && document.activeElement !== document.body;
export const isNewerThanAnswer = (control) => isTypedSince(since, control);
export const whenSent = (xhr) => sentAt.get(xhr);

function draw(target, content, { outer }) {
  const parent = outer ? target.parentNode : target;
  if (!parent) return [];
  const focused = document.activeElement;
  const typed = typedSince(since, target).map((control) => [control, valueOf(control)]);
  const olds = outer ? [target] : [...target.childNodes];
  const nodes = morph(parent, olds, [...content.childNodes], isNewerThanAnswer);
  drawnFrom.set(target, since);
  // A field that has moved to another parent is a new node.
  for (const [control, value] of typed) {
    const heir = !control.isConnected && document.getElementById(control.id);
    if (heir && heir.type === control.type) setValue(heir, value);
  }
  if (focused !== document.activeElement && document.activeElement === document.body) {
    (focused.isConnected ? focused : document.getElementById(focused.id))?.focus({ preventScroll: true });
  }
  return nodes.filter((node) => node instanceof Element);
}

function settle(element) {
  htmx.process(element);
  if (!userMovedOn()) (element.matches("[autofocus]") ? element : element.querySelector("[autofocus]"))?.focus();
  htmx.trigger(element, "htmx:load");
}

/** Morphs `target` into `fresh`, which answers a request that left at the moment `sent`. */
export function redraw(target, fresh, sent = since) {
  since = sent;
  draw(target, { childNodes: [fresh] }, { outer: true }).forEach(settle);
  document.dispatchEvent(new Event("invup:redrawn"));
}

function isOvertaken(target) {
  return Boolean(target) && (drawnFrom.get(target) > since || isOvertaken(target.parentElement));
}

document.addEventListener("htmx:beforeSend", ({ detail }) => sentAt.set(detail.xhr, moment()));

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  since = sentAt.get(detail.xhr);
  if (detail.requestConfig.verb === "get" && isOvertaken(detail.target)) detail.shouldSwap = false;
  // htmx offers an extension every style of swap but outerHTML.
  const style = detail.swapOverride ?? detail.requestConfig.elt.closest("[hx-swap]")?.getAttribute("hx-swap");
  const inherited = detail.requestConfig.elt.parentElement?.closest("[hx-swap], [hx-disinherit]");
  const isBarred = !detail.swapOverride && !detail.requestConfig.elt.matches("[hx-swap]") && inherited?.matches("[hx-disinherit]");
  if (style?.startsWith("outerHTML") && !isBarred) detail.swapOverride = style.replace("outerHTML", "morph");
});

document.addEventListener("htmx:oobBeforeSwap", ({ detail }) => {
  if (!(detail.fragment instanceof DocumentFragment)) return;
  detail.shouldSwap = false;
  redraw(detail.target, detail.fragment.firstElementChild);
});

htmx.defineExtension("morph", {
  handleSwap(style, target, content, settling) {
    const outer = style === "morph";
    if (!outer && (style !== "innerHTML" || target.matches("dialog:not([open])"))) return false;
    const elements = draw(target, content, { outer });
    if (outer) settling.elts = [...settling.elts.filter((element) => element !== target), ...elements];
    settling.tasks.push(() => elements.forEach(settle));
    return true;
  },
});

document.addEventListener("htmx:afterSettle", () => document.dispatchEvent(new Event("invup:redrawn")));
