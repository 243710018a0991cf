// What the user sees of a request: that it is under way, that it failed, and that it is sent only once.
const RESEND_AFTER_MS = 8000;
const FAILURES = {
  0: "Invup could not be reached. Check your connection and try again.",
  403: "That is not allowed, or your session has expired. Reload the page and try again.",
  404: "That no longer exists. Reload the page to see what changed.",
};

const clearBanner = () => document.getElementById("banner")?.remove();

function showFailure({ detail: { xhr } }) {
  const explained = xhr.status !== 500 && xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
  const banner = document.getElementById("banner-template").content.firstElementChild.cloneNode(true);
  banner.querySelector("p").textContent =
    (explained && xhr.responseText) || FAILURES[xhr.status] || "Something went wrong. Try again.";
  clearBanner();
  // Everything outside an open dialog is inert, so the banner goes inside it.
  (document.querySelector("dialog[open] .dialog-body") ?? document.body).prepend(banner);
  banner.scrollIntoView({ block: "nearest" });
}

for (const type of ["htmx:responseError", "htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(type, showFailure);
}

// A redirect to a whole page, such as sign-in after a session ends, is visited instead of swapped in.
document.addEventListener("htmx:beforeSwap", (event) => {
  const { xhr, pathInfo, requestConfig, shouldSwap, target } = event.detail;
  if (!shouldSwap || !/^\s*<!doctype/i.test(xhr.responseText)) return;
  const redirected = xhr.responseURL !== new URL(pathInfo.finalRequestPath, location.href).href;
  if (!redirected || target === document.body) return;
  const page = new DOMParser().parseFromString(xhr.responseText, "text/html");
  const wanted = requestConfig.elt.closest("[hx-select]")?.getAttribute("hx-select");
  if (wanted && page.querySelector(wanted)) return;
  event.preventDefault();
  document.dispatchEvent(new CustomEvent("invup:leaving", { detail: page }));
  location.assign(xhr.responseURL);
});

const sending = new Map(); // From a form to the button that sent it.

// The button is not disabled, because a disabled button's name is left out of the submission.
function hold(form, button) {
  sending.set(form, button);
  button?.classList.add("busy");
}

function release(form) {
  sending.get(form)?.classList.remove("busy");
  sending.delete(form);
}

window.addEventListener(
  "submit",
  (event) => {
    if (!sending.has(event.target)) return;
    event.preventDefault();
    event.stopPropagation();
  },
  true,
);

window.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.getAttribute("method")?.toLowerCase() !== "post") return;
  if (form.matches("[data-download]") || event.submitter?.matches("[data-download]")) return;
  hold(form, event.submitter);
  // The page is still here if the user stopped the request, or if the answer was a file.
  setTimeout(() => release(form), RESEND_AFTER_MS);
});

window.addEventListener("pageshow", () => [...sending.keys()].forEach(release));

let underWay = 0;

document.addEventListener("htmx:beforeSend", ({ detail: { xhr, requestConfig } }) => {
  const { verb, triggeringEvent: cause } = requestConfig;
  const form = verb !== "get" && cause?.type === "submit" ? cause.target : null;
  if (form) hold(form, cause.submitter);
  if (cause?.isTrusted) clearBanner();
  document.documentElement.classList.toggle("loading", ++underWay > 0);
  xhr.addEventListener("loadend", () => {
    document.documentElement.classList.toggle("loading", --underWay > 0);
    const leaving = xhr.getResponseHeader("HX-Redirect") || xhr.getResponseHeader("HX-Refresh");
    if (form) leaving ? setTimeout(() => release(form), RESEND_AFTER_MS) : release(form);
  });
});
