// The banner: says what went wrong and what is not saved yet, and tries it again.
import { renewSession } from "./session.js";

export const TYPED_MEANWHILE = { message: "The form was saved, but not what you typed after that." };
const unsaved = new Map(); // From an element to its name and how to send it again.
let latest = null;

const stillHere = () => [...unsaved].filter(([element]) => element.isConnected);

export function showBanner(problem) {
  latest = problem;
  const names = stillHere().map(([, { name }]) => name);
  const banner = document.getElementById("banner-template").content.firstElementChild.cloneNode(true);
  banner.querySelector("strong").textContent = names.length ? `Not saved yet: ${names.join(", ")}.` : "";
  banner.querySelector("span").textContent = problem.message;
  banner.querySelector("a").hidden = !problem.signIn;
  banner.querySelector("[data-retry]").hidden = !names.length;
  document.getElementById("banner")?.remove();
  // Everything outside an open dialog is inert, so the banner goes inside it.
  (document.querySelector("dialog[open] .dialog-body") ?? document.body).prepend(banner);
  banner.scrollIntoView({ block: "nearest" });
}

/** The banner stays for as long as something is unsaved. */
export function clearBanner() {
  if (!stillHere().length) document.getElementById("banner")?.remove();
}

function nameOf(element) {
  const text = (node) => node?.textContent.trim();
  const own = element.dataset.saves ?? element.ariaLabel ?? (element.matches("button") ? text(element) : null);
  const row = element.matches("tr") ? element.querySelector("textarea, input:not([type=hidden])")?.value : null;
  return own || row || text(element.closest("dialog")?.querySelector("#dialog-title") ?? document.querySelector("h1"));
}

// A button holds no typing, so nothing is lost by leaving it.
const mark = (element) => element.matches("button") || element.setAttribute("data-unsaved", "");

export function keepUnsaved(element, problem, retry) {
  unsaved.set(element, { name: nameOf(element), retry });
  mark(element);
  showBanner(problem);
}

/** Call this when the element is being sent again. */
export function forgetUnsaved(element) {
  if (!unsaved.delete(element)) return;
  element.removeAttribute("data-unsaved");
  stillHere().length ? showBanner(latest) : clearBanner();
}

document.addEventListener("click", async ({ target }) => {
  if (!target.closest("[data-retry]")) return;
  const obstacle = await renewSession();
  if (obstacle) return showBanner(obstacle);
  for (const [element, { retry }] of stillHere()) {
    forgetUnsaved(element);
    retry();
  }
});

// Back from signing in, the form's own button should work too.
window.addEventListener("focus", () => document.getElementById("banner") && renewSession());

document.addEventListener("invup:redrawn", () => stillHere().forEach(([element]) => mark(element)));

// The banner goes with the dialog that it was in.
document.getElementById("dialog").addEventListener("close", () => {
  setTimeout(() => stillHere().length && showBanner(latest));
});

window.addEventListener("beforeunload", (event) => {
  if (document.querySelector("[data-unsaved]")) event.preventDefault();
});
