// Ticks the timer in the top bar and the tab's title, and keeps it in step with the member's other devices.
import { Stopwatch } from "./stopwatch.js";
import { pendingStop, resendStop, watchStop } from "./timer-stop.js";

const POLL_MS = 60_000;
const TICKING = /^\d+:\d\d:\d\d · /;
const bar = () => document.getElementById("timer");

// Counted on from the server's figure, so a device whose clock is wrong still shows the right time.
let stopwatch = Stopwatch.sincePage();
let latestRequest = 0;
let nextTick;

const reading = () => ({ seconds: Number(bar().dataset.seconds) + Math.floor(stopwatch.ms / 1000), isSure: stopwatch.isSure });

function tick() {
  clearTimeout(nextTick);
  const title = document.title.replace(TICKING, "");
  if (!bar().dataset.seconds) return void (document.title = title);
  const { seconds } = pendingStop() ?? reading();
  const padded = [Math.floor(seconds / 60) % 60, seconds % 60].map((part) => String(part).padStart(2, "0"));
  const clock = [Math.floor(seconds / 3600), ...padded].join(":");
  bar().querySelector(".timer-clock").textContent = clock;
  document.title = `${clock} · ${title}`;
  nextTick = setTimeout(tick, 1000 - (stopwatch.ms % 1000));
}

const workOf = (node) => node.querySelector(".timer-work")?.textContent;

function show(fresh) {
  const old = bar();
  const sameTimer = old.dataset.state === fresh.dataset.state;
  if (sameTimer && workOf(old) === workOf(fresh)) {
    Object.assign(old.dataset, fresh.dataset);
  } else {
    const hadFocus = old.contains(document.activeElement);
    old.replaceWith(fresh);
    htmx.process(fresh);
    if (hadFocus) fresh.querySelector("[data-main]").focus();
  }
  stopwatch = new Stopwatch();
  tick();
  resendStop();
  if (!sameTimer) htmx.trigger(document.body, "entries-changed");
}

// Not through htmx, which would report a failure that nobody asked about. The next poll tries again.
async function refresh() {
  const request = ++latestRequest;
  const html = await fetch(bar().dataset.url, { headers: { "HX-Request": "true" } })
    .then((response) => response.text())
    .catch(() => "");
  const fresh = new DOMParser().parseFromString(html, "text/html").getElementById("timer");
  if (fresh && request === latestRequest) show(fresh);
}

const refreshIfSeen = () => document.hidden || refresh();

if (bar()) {
  tick();
  watchStop(reading);
  document.addEventListener("timer-changed", refresh);
  document.addEventListener("visibilitychange", refreshIfSeen);
  window.addEventListener("focus", refreshIfSeen);
  // A hidden tab still shows a running timer in its title.
  setInterval(() => (bar().dataset.seconds ? refresh() : refreshIfSeen()), POLL_MS);
  // The Back button brings a page as it was when it was left.
  window.addEventListener("pageshow", ({ persisted }) => {
    if (persisted || performance.getEntriesByType("navigation")[0]?.type === "back_forward") refresh();
  });
}
