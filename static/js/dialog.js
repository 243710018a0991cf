// The one shared dialog opens when htmx swaps something into it.
import { userMovedOn } from "./redraw.js";

const dialog = document.getElementById("dialog");
const FIELDS = "input:not([type=hidden], :disabled), select:not([aria-hidden], :disabled), textarea";

// A plain form is sent through htmx, so that one template serves as both dialog and page.
function adoptForms(url) {
  for (const form of dialog.querySelectorAll("form[method=post]:not([hx-post], [data-download])")) {
    form.setAttribute("hx-post", form.getAttribute("action") || url);
    htmx.process(form);
  }
}

function focusFirst() {
  const first = ["[aria-invalid=true]:not([aria-hidden])", "[autofocus]:not([aria-hidden])", FIELDS]
    .map((selector) => dialog.querySelector(selector))
    .find(Boolean);
  first?.focus();
}

// An opener may sit inside an element whose hx-swap or hx-select it would otherwise inherit.
dialog.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target !== dialog || dialog.open) return;
  Object.assign(detail, { swapOverride: "innerHTML", selectOverride: "unset" });
});

dialog.addEventListener("htmx:afterSwap", ({ target, detail }) => {
  adoptForms(detail.xhr.responseURL);
  if (target !== dialog) return;
  if (!dialog.firstElementChild) return dialog.close();
  const opening = !dialog.open;
  if (opening) dialog.showModal();
  // Pickers are built in a microtask that is already queued.
  if (opening || (detail.xhr.status === 422 && !userMovedOn())) queueMicrotask(focusFirst);
});

dialog.addEventListener("click", (event) => {
  if (!event.target.closest("[data-close]")) return;
  event.preventDefault();
  dialog.close();
});

dialog.addEventListener("close", () => dialog.open || dialog.replaceChildren());
document.addEventListener("close-dialog", () => dialog.close());
window.addEventListener("pagehide", () => dialog.close());
