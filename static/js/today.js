// Moves a date that stands for today on at the member's midnight, unless the user chose it.
import { isNewerThanAnswer } from "./redraw.js";
import { askServer } from "./session.js";
import { Stopwatch } from "./stopwatch.js";

const CHECK_MS = 10_000;
const { now, zone } = document.body.dataset;
const [seen, following, sent] = [new WeakSet(), new WeakSet(), new WeakSet()];
const fieldsIn = (scope) => [...scope.querySelectorAll("input[data-today]")];
let serverSeconds = Number(now);
let stopwatch = Stopwatch.sincePage();

function dayAt(ms) {
  const format = new Intl.DateTimeFormat("en", { timeZone: zone, year: "numeric", month: "2-digit", day: "2-digit" });
  const { year, month, day } = Object.fromEntries(format.formatToParts(ms).map(({ type, value }) => [type, value]));
  return `${year}-${month}-${day}`;
}

const today = () => dayAt(serverSeconds * 1000 + stopwatch.ms);

function moveOn() {
  for (const field of fieldsIn(document)) {
    const day = today();
    if (!seen.has(field) && field.value === day) following.add(field);
    seen.add(field);
    if (field.dataset.today === "latest") field.max = day;
    if (!following.has(field) || sent.has(field) || field.value === day) continue;
    field.value = day;
    field.dispatchEvent(new Event("change", { bubbles: true }));
  }
}

async function check() {
  const session = fieldsIn(document).length && !stopwatch.isSure && (await askServer());
  if (session) [serverSeconds, stopwatch] = [session.now, new Stopwatch()];
  moveOn();
}

if (zone) {
  moveOn();
  check();
  setInterval(check, CHECK_MS);
  for (const type of ["focus", "pageshow", "visibilitychange"]) window.addEventListener(type, check);
  document.addEventListener("input", ({ target }) => following.delete(target));

  // Work that was sent before midnight keeps its day while it is corrected or tried again.
  document.addEventListener(
    "submit",
    ({ target }) => {
      moveOn();
      fieldsIn(target).forEach((field) => sent.add(field));
    },
    true,
  );

  document.addEventListener("htmx:afterSwap", ({ target, detail }) => {
    for (const field of detail.xhr.status === 200 ? fieldsIn(target) : []) {
      sent.delete(field);
      if (!isNewerThanAnswer(field)) seen.delete(field);
    }
    moveOn();
  });
}
