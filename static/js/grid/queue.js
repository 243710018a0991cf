// Sends one request at a time, so that the server sees changes, and the page sees answers, in order.
import { RENEWED, UNREACHABLE, csrfHeaders, explain, obstacleIn } from "../session.js";
import { clearBanner, showBanner } from "../unsaved.js";

const GIVE_UP_AFTER_MS = 30000;

let tail = Promise.resolve();
let waiting = 0;

export const isBusy = () => waiting > 0;

export function enqueue(job) {
  waiting++;
  tail = tail
    .then(job)
    .catch(reportError)
    .finally(() => {
      waiting--;
      document.dispatchEvent(new Event("week:progress"));
    });
  document.dispatchEvent(new Event("week:progress"));
}

export async function idle() {
  while (isBusy()) await tail;
}

async function send(url, fields) {
  const post = fields && { method: "POST", body: new URLSearchParams(fields) };
  const headers = { ...csrfHeaders(), "HX-Request": "true" };
  try {
    const response = await fetch(url, { ...post, headers, cache: "no-store", signal: AbortSignal.timeout(GIVE_UP_AFTER_MS) });
    const obstacle = obstacleIn(response.status, (name) => response.headers.get(name));
    return { text: await response.text(), obstacle: await explain(obstacle) };
  } catch {
    return { obstacle: UNREACHABLE };
  }
}

/** Resolves to the table as it now stands, if that came back, and the problem, if there is one. */
export async function ask(url, fields) {
  let { text, obstacle } = await send(url, fields);
  if (obstacle === RENEWED) ({ text, obstacle } = await send(url, fields));
  if (obstacle?.signIn) showBanner(obstacle);
  else if (fields && !obstacle) clearBanner();
  const page = new DOMParser().parseFromString(text ?? "", "text/html");
  if (!page.querySelector("table.week")) {
    const message = obstacle?.message ?? "Your access has changed. Reload the page.";
    return { problem: { message: `Not saved: ${message}`, remedy: "retry" } };
  }
  const refusal = page.querySelector("[data-problem]");
  return { page, problem: refusal && { message: refusal.textContent, ...refusal.dataset } };
}
