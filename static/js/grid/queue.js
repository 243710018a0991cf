// Sends one request at a time, so that the server sees changes, and the page sees answers, in order.
const GIVE_UP_AFTER_MS = 30000;
const headers = { ...JSON.parse(document.body.getAttribute("hx-headers")), "HX-Request": "true" };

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

/** Resolves to the table as it now stands, if that came back, and the problem, if there is one. */
export async function ask(url, fields) {
  const post = fields && { method: "POST", body: new URLSearchParams(fields) };
  let response, text;
  try {
    response = await fetch(url, { ...post, headers, cache: "no-store", signal: AbortSignal.timeout(GIVE_UP_AFTER_MS) });
    text = await response.text();
  } catch {
    return { problem: { message: "Not saved: Invup could not be reached.", remedy: "retry" } };
  }
  const page = new DOMParser().parseFromString(text, "text/html");
  if (!page.querySelector("table.week")) {
    const message = response.status >= 500 ? "Something went wrong." : "Your session or access has changed. Reload the page.";
    return { problem: { message: `Not saved: ${message}`, remedy: "retry" } };
  }
  const refusal = page.querySelector("[data-problem]");
  return { page, problem: refusal && { message: refusal.textContent, ...refusal.dataset } };
}
