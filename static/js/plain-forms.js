// Sends a firm's plain POST forms in the background, so that a failure leaves the page and its typing in place.
import { redraw, userMovedOn } from "./redraw.js";
import { countRequest, hold, release, releaseLater, resubmit } from "./sending.js";
import { BROKEN, UNREACHABLE, explain, obstacleIn } from "./session.js";
import { moment, typedSince } from "./typing.js";
import { TYPED_MEANWHILE, clearBanner, keepUnsaved, showBanner } from "./unsaved.js";

const parse = (html) => new DOMParser().parseFromString(html, "text/html");
const withoutHash = (url) => url.split("#")[0];

// Read as attributes, because a field named "action" or "target" hides the form's property.
const setting = (name, form, button) => button?.getAttribute(`form${name}`) ?? form.getAttribute(name) ?? "";

function show(page, url, sent) {
  if (url !== withoutHash(location.href)) {
    for (const form of page.querySelectorAll("form:not([action])")) form.setAttribute("action", url);
  }
  document.title = page.title;
  for (const toast of page.querySelectorAll("#toasts .toast")) {
    const detail = { message: toast.querySelector("p").textContent, level: toast.dataset.level };
    document.dispatchEvent(new CustomEvent("toast", { detail }));
  }
  redraw(document.getElementById("main"), page.getElementById("main"), sent);
  // Pickers are built in a microtask that is already queued.
  queueMicrotask(() => {
    if (userMovedOn()) return;
    const invalid = document.querySelector("[aria-invalid=true]:not([aria-hidden])");
    invalid ? invalid.focus() : document.querySelector("#main .notice[role=alert]")?.scrollIntoView({ block: "center" });
  });
}

async function follow(url, { form, sent, retry }) {
  const isHere = withoutHash(url) === withoutHash(location.href);
  if (typedSince(sent, form).length) {
    const page = isHere && (await fetch(url).then((response) => response.text()).then(parse, () => null));
    if (page && page.getElementById("main")) {
      release(form);
      return show(page, withoutHash(url), sent);
    }
    keepUnsaved(form, TYPED_MEANWHILE, retry);
  }
  releaseLater(form);
  location.assign(url);
  if (isHere && url.includes("#")) location.reload();
}

async function send(form, button, url) {
  const sent = moment();
  const retry = () => resubmit(form, button);
  const fields = new FormData(form, button);
  const body = setting("enctype", form, button) === "multipart/form-data" ? fields : new URLSearchParams(fields);
  let response, html, obstacle;
  countRequest(1);
  try {
    response = await fetch(url, { method: "POST", body, headers: { "X-Background": "true" } });
    html = await response.text();
    obstacle = obstacleIn(response.status, (name) => response.headers.get(name));
  } catch {
    obstacle = UNREACHABLE;
  }
  countRequest(-1);
  const next = !obstacle && response.headers.get("Location");
  if (next) return follow(new URL(next, url).href, { form, sent, retry });
  release(form);
  if (obstacle) return keepUnsaved(form, await explain(obstacle), retry);
  const page = parse(html);
  const offersMore = response.ok || page.querySelector("#main form");
  if (offersMore && page.getElementById("main")) return show(page, withoutHash(url), sent);
  const isText = response.headers.get("Content-Type")?.startsWith("text/plain");
  const message = isText ? html : page.querySelector(".empty p, main .notice")?.textContent.trim();
  showBanner(message ? { message } : BROKEN);
}

window.addEventListener("submit", (event) => {
  const { target: form, submitter: button } = event;
  if (event.defaultPrevented || setting("method", form, button).toLowerCase() !== "post") return;
  if (form.matches("[data-download]") || button?.matches("[data-download]") || setting("target", form, button)) return;
  hold(form, button);
  const url = new URL(setting("action", form, button), location.href);
  // Sign-in and account forms stay with the browser, whose password manager watches them.
  if (!document.body.dataset.user || !url.pathname.startsWith("/f/")) return void releaseLater(form);
  event.preventDefault();
  clearBanner();
  send(form, button, url.href);
});
