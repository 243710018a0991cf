// A button acts on what is on screen. It waits for a refresh or a save that an edit has started, and
// stops if that changes what it confirms, or if an edit is not saved.
import { showBanner } from "./unsaved.js";

const PRESSABLE = "button, a[hx-get], a[data-confirms], a[data-needs-saved]";
const CHANGED = { message: "Not done yet, because your last change altered the preview. Check it, then go on." };
const UNSAVED = { message: "Not done: a change on this page is not saved. Mend or undo it first." };
const CARRIED = "invup:caught-up";

const underWay = new Map(); // From a request that an edit started to its element.
const behind = new Set(); // Each data-preview whose controls were edited since it last sent them.
const refused = new Map(); // From an element whose last save did not succeed to the control that was edited.
let pressed = null;
let waiting = null;
let isRepeating = false;

const previews = () => [...document.querySelectorAll("[data-preview]")];
const isLive = (preview) => preview.matches("[hx-get], [hx-post]");
const controlsOf = (preview) => [...(preview.elements ?? preview.querySelectorAll("input, select, textarea"))];

const figureOf = (button) =>
  button.dataset.confirms ??
  (button.type === "submit" ? button.form?.querySelector("[data-figure]")?.textContent : undefined);
const needsPreview = (button) => figureOf(button) !== undefined;

/** What the user agrees to by pressing it. */
const claimOf = (button) =>
  figureOf(button) ?? [button.textContent.trim(), button.getAttribute("href"), button.value].join();

for (const type of ["input", "change"]) {
  window.addEventListener(
    type,
    ({ target }) => {
      // The search box of a picker has no name, and sends nothing.
      if (!target.name || !target.form) return;
      for (const preview of previews()) if (preview.closest("form") === target.form) behind.add(preview);
    },
    true,
  );
}

document.addEventListener("htmx:beforeSend", ({ detail: { xhr, requestConfig } }) => {
  const { elt: source, verb, triggeringEvent: cause } = requestConfig;
  const isPreview = source.matches("[data-preview]");
  const isEdit = ["input", "change"].includes(cause?.type) || (cause?.type === "submit" && verb === "get");
  if (!isPreview && !isEdit) return;
  underWay.set(xhr, source);
  behind.delete(source);
  const isSave = isEdit && verb !== "get" && !source.getAttribute("hx-sync")?.endsWith(":replace");
  xhr.addEventListener("abort", () => (xhr.wasAborted = true));
  xhr.addEventListener("loadend", () => {
    underWay.delete(xhr);
    const succeeded = xhr.status >= 200 && xhr.status < 300 && !xhr.getResponseHeader("X-Signed-Out");
    if (succeeded) refused.delete(source);
    else if (isSave && !refused.has(source)) refused.set(source, cause.target);
    // An aborted request has been replaced by a newer one.
    if (isPreview && !succeeded && xhr.status !== 422 && !xhr.wasAborted) behind.add(source);
  });
});

const requestsBefore = (button) =>
  [...underWay.keys()].filter(
    // A form is sent as it stands, so its own hints need not be waited for.
    (xhr) => needsPreview(button) || !button.form?.contains(underWay.get(xhr)),
  );

const previewsBehind = (button) => (needsPreview(button) ? previews().filter((each) => behind.has(each)) : []);

async function settled(button) {
  for (let requests; (requests = requestsBefore(button)).length; ) {
    await new Promise((resolve) => requests[0].addEventListener("loadend", () => setTimeout(resolve)));
  }
}

function refresh(preview) {
  if (isLive(preview)) return htmx.trigger(preview, "change");
  if (!preview.reportValidity()) return;
  // The answer is a new page, which has to say why the button did nothing.
  sessionStorage.setItem(CARRIED, location.pathname);
  preview.requestSubmit();
}

function stopsAtUnsaved(button) {
  if (!("needsSaved" in button.dataset)) return false;
  const unsaved = [...refused.values(), ...document.querySelectorAll("[data-unsaved]")].find((each) => each.isConnected);
  if (!unsaved) return false;
  showBanner(UNSAVED);
  (unsaved.querySelector("input:not([type=hidden]), textarea") ?? unsaved).focus();
  return true;
}

async function pressWhenSettled(button, claim) {
  const stale = previewsBehind(button);
  stale.forEach(refresh);
  if (!stale.every(isLive)) return;
  waiting = button;
  button.classList.add("busy");
  await settled(button);
  button.classList.remove("busy");
  if (waiting !== button) return;
  waiting = null;
  // The banner already says that the refresh failed.
  if (previewsBehind(button).length) return;
  const successor = button.isConnected ? button : document.getElementById(button.id);
  if (!successor || claimOf(successor) !== claim) {
    showBanner(CHANGED);
    successor?.focus();
  } else if (!stopsAtUnsaved(successor)) {
    isRepeating = true;
    successor.click();
    isRepeating = false;
  }
}

function actsOnServer(button) {
  if (button.matches("a, [hx-get], [hx-post]")) return true;
  return button.type === "submit" && button.form?.getAttribute("method")?.toLowerCase() === "post";
}

// Pressing a button leaves a field, and the answer to that can arrive before the button is let go.
document.addEventListener("pointerdown", ({ target }) => {
  const button = target.closest(PRESSABLE);
  pressed = button && { button, claim: claimOf(button) };
});

// Below the document, where the week grid first holds a press until its cells have been answered.
document.documentElement.addEventListener(
  "click",
  (event) => {
    const button = event.target.closest(PRESSABLE);
    if (!button || isRepeating || !actsOnServer(button) || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const claim = event.detail && pressed?.button === button ? pressed.claim : claimOf(button);
    // A tap does not always leave the field, which is what saves it.
    if ("needsSaved" in button.dataset) button.focus();
    const mustWait = requestsBefore(button).length || previewsBehind(button).length || claim !== claimOf(button);
    if (!mustWait && !stopsAtUnsaved(button)) return (waiting = null);
    event.preventDefault();
    event.stopPropagation();
    if (mustWait && waiting !== button) pressWhenSettled(button, claim);
  },
  true,
);

function differsFromMarkup(control) {
  if (control.matches("[type=checkbox], [type=radio]")) return control.checked !== control.defaultChecked;
  if (!control.options) return "defaultValue" in control && control.value !== control.defaultValue;
  const options = [...control.options];
  const takesFirst = !control.multiple && !options.some((option) => option.defaultSelected);
  return takesFirst ? control.selectedIndex > 0 : options.some((option) => option.selected !== option.defaultSelected);
}

/** After Back or a reload, the browser puts old values into the controls, and tells no one. */
function matchRestoredControls(persisted) {
  for (const preview of previews()) {
    const edited = controlsOf(preview).some((control) => control.name && differsFromMarkup(control));
    if (isLive(preview)) {
      if (persisted ? behind.has(preview) : edited) refresh(preview);
    } else if (edited) {
      // Sending it again would undo the Back.
      preview.reset();
      behind.delete(preview);
    }
  }
}

window.addEventListener("pageshow", ({ persisted }) => {
  const isRestored = persisted || performance.getEntriesByType("navigation")[0]?.type !== "navigate";
  if (isRestored) setTimeout(matchRestoredControls, 0, persisted);
  if (sessionStorage.getItem(CARRIED) === location.pathname) showBanner(CHANGED);
  sessionStorage.removeItem(CARRIED);
});

window.addEventListener("pagehide", () => {
  waiting = null;
  for (const source of underWay.values()) behind.add(source);
});

window.addEventListener("beforeunload", (event) => {
  if ([...refused.values()].some((control) => control.isConnected)) event.preventDefault();
});
