// What the user sees of an htmx request: that it is under way, that it failed, and what it did not save.
import { whenSent } from "./redraw.js";
import { countRequest, hold, release, releaseLater, resubmit } from "./sending.js";
import { BROKEN, explain, obstacleIn } from "./session.js";
import { typedSince } from "./typing.js";
import { TYPED_MEANWHILE, clearBanner, forgetUnsaved, keepUnsaved, showBanner } from "./unsaved.js";

const GONE = { message: "That no longer exists. Reload the page to see what changed." };

// A post that a later one may replace is only a preview.
const isSave = ({ verb, elt }) => verb !== "get" && !elt.getAttribute("hx-sync")?.endsWith(":replace");

function retryOf({ elt, triggeringEvent: cause }) {
  if (cause?.type === "submit") return () => resubmit(cause.target, cause.submitter);
  return () => (cause?.type === "change" ? htmx.trigger(elt, "change") : elt.click());
}

async function showFailure({ detail: { xhr, requestConfig } }) {
  const isExplained = xhr.status !== 500 && xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
  const told = isExplained && xhr.responseText ? { message: xhr.responseText } : null;
  const obstacle = obstacleIn(xhr.status, (name) => xhr.getResponseHeader(name));
  const problem = told ?? (obstacle ? await explain(obstacle) : xhr.status === 404 ? GONE : BROKEN);
  if (obstacle && isSave(requestConfig)) keepUnsaved(requestConfig.elt, problem, retryOf(requestConfig));
  else showBanner(problem);
}

for (const type of ["htmx:responseError", "htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(type, showFailure);
}

document.addEventListener("htmx:beforeOnLoad", (event) => {
  const { xhr, requestConfig } = event.detail;
  if (xhr.getResponseHeader("X-Signed-Out")) {
    // The answer asks for a reload, which leads to sign-in. That will do only if nothing would be lost.
    if (requestConfig.verb === "get" && !typedSince(0, document).length) return;
    event.preventDefault();
    showFailure(event);
  } else if (isLeaving(xhr) && isSave(requestConfig) && typedSince(whenSent(xhr), requestConfig.elt).length) {
    keepUnsaved(requestConfig.elt, TYPED_MEANWHILE, retryOf(requestConfig));
  }
});

function isLeaving(xhr) {
  return ["HX-Redirect", "HX-Refresh"].some((name) => xhr.getResponseHeader(name)) && !xhr.getResponseHeader("X-Signed-Out");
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

window.addEventListener("submit", ({ target }) => forgetUnsaved(target), true);

document.addEventListener("htmx:beforeSend", ({ detail: { xhr, requestConfig } }) => {
  const { verb, elt, triggeringEvent: cause } = requestConfig;
  const form = verb !== "get" && cause?.type === "submit" ? cause.target : null;
  if (form) hold(form, cause.submitter);
  forgetUnsaved(elt);
  if (cause?.isTrusted) clearBanner();
  countRequest(1);
  xhr.addEventListener("loadend", () => {
    countRequest(-1);
    if (form) isLeaving(xhr) ? releaseLater(form) : release(form);
  });
});
