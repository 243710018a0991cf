// Brings part of the page into line with new markup, and keeps every node that is still wanted.
// htmx fires these triggers only for a node that it has not seen, and a template's content is no child.
const NEVER_KEPT = "[hx-trigger*=load], [hx-trigger*=once], template";
const IDENTIFYING = ["id", "name", "type", "href", "hx-post"];

const isElement = (node) => node.nodeType === Node.ELEMENT_NODE;
const isPicker = (node) => isElement(node) && node.matches("select + .picker");

/** Nodes of one kind can stand in for each other, so a pressed button never turns into another action. */
function kindOf(node) {
  if (!isElement(node)) return node.nodeName;
  if (node.matches("form")) return `FORM ${node.getAttribute("id")}`;
  const value = node.matches("option, [type=checkbox], [type=radio]") && node.value;
  const traits = IDENTIFYING.map((name) => node.getAttribute(name));
  return JSON.stringify([node.nodeName, value, node.hasAttribute("hx-get"), ...traits]);
}

/** Pairs new nodes with old ones: first those that hold the same id, as table rows do, then in order. */
function pair(olds, news) {
  const free = new Map();
  const holders = new Map();
  for (const old of olds) {
    if (isElement(old) && old.matches(NEVER_KEPT)) continue;
    const kind = kindOf(old);
    free.set(kind, (free.get(kind) ?? new Set()).add(old));
    if (isElement(old)) for (const inner of old.querySelectorAll("[id]")) holders.set(inner.id, old);
  }
  const pairs = new Map();
  const take = (fresh, old) => free.get(kindOf(fresh))?.delete(old) && pairs.set(fresh, old);
  const keepable = news.filter((fresh) => !(isElement(fresh) && fresh.matches(NEVER_KEPT)));
  for (const fresh of holders.size ? keepable.filter(isElement) : []) {
    [...fresh.querySelectorAll("[id]")].some(({ id }) => holders.has(id) && take(fresh, holders.get(id)));
  }
  for (const fresh of keepable) {
    if (!pairs.has(fresh)) take(fresh, free.get(kindOf(fresh))?.values().next().value);
  }
  return pairs;
}

function copyAttributes(old, fresh) {
  for (const name of old.getAttributeNames()) {
    const openedByUser = name === "open" && old.matches("details");
    if (!fresh.hasAttribute(name) && !openedByUser) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
}

export function valueOf(control) {
  if (control.matches("select")) return [...control.selectedOptions].map((option) => option.value);
  return control.matches("[type=checkbox], [type=radio]") ? control.checked : control.value;
}

export function setValue(control, value) {
  if (control.matches("select")) {
    for (const option of control.options) option.selected = value.includes(option.value);
  } else if (typeof value === "boolean") control.checked = value;
  // Writing even the same text would move the caret.
  else if (control.value !== value && control.type !== "file") control.value = value;
}

function update(old, fresh, isTyped) {
  if (!isElement(old)) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  const isControl = old.matches("input, select, textarea");
  const value = isControl && valueOf(isTyped(old) ? old : fresh);
  copyAttributes(old, fresh);
  morph(old, [...old.childNodes], [...fresh.childNodes], isTyped);
  if (isControl) setValue(old, value);
  if (old.matches("select")) old.dispatchEvent(new Event("invup:morphed"));
}

/** Turns `olds`, which are neighbours in `parent`, into `news`. Returns the nodes that then stand there. */
export function morph(parent, olds, news, isTyped) {
  const end = olds.at(-1)?.nextSibling ?? null;
  const pairs = pair(olds.filter((old) => !isPicker(old)), news);
  const kept = new Set(pairs.values());
  const stays = (old) => kept.has(isPicker(old) ? old.previousElementSibling : old);
  olds.filter((old) => !stays(old)).forEach((old) => old.remove());
  let next = olds.find((old) => kept.has(old)) ?? end;
  return news.map((fresh) => {
    const node = pairs.get(fresh) ?? fresh;
    if (node !== next) parent.insertBefore(node, next);
    else do next = next.nextSibling;
      while (next && isPicker(next));
    if (node !== fresh) update(node, fresh, isTyped);
    return node;
  });
}
