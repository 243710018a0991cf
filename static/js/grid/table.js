// Saves cells and rows, and brings the table into line with each answer without replacing its inputs.
import { Cell } from "./cell.js";
import { ask, enqueue } from "./queue.js";

export const week = document.getElementById("week");
export const table = week.querySelector("table");
export const inputsOf = (scope) => [...scope.querySelectorAll("td.day input")];
export const cellsOf = (scope) => inputsOf(scope).map(Cell.of);

const rowIn = (scope, key) => scope.querySelector(`tbody[data-key="${key}"]`);
const warn = (message) => document.dispatchEvent(new CustomEvent("toast", { detail: { message, level: "error" } }));
// Rows that were added or removed here, while the server has yet to hear of it.
const inTransit = new Set();

function merge(page) {
  for (const row of [...table.tBodies]) {
    const gone = !rowIn(page, row.dataset.key) && !inTransit.has(row.dataset.key);
    if (gone && !row.contains(document.activeElement) && cellsOf(row).every((cell) => cell.isSettled)) row.remove();
  }
  for (const fresh of page.querySelectorAll("tbody[data-key]")) {
    const row = rowIn(table, fresh.dataset.key);
    if (row) mergeRow(row, fresh);
    else if (!inTransit.has(fresh.dataset.key)) table.tFoot.before(fresh.cloneNode(true));
  }
  // A row that the server no longer has, but is still in use here, holds no time.
  for (const row of table.tBodies) {
    if (!rowIn(page, row.dataset.key)) mergeRow(row, page.getElementById("row-template").content);
  }
  for (const selector of ["tfoot", "#week-notices", "#row-template"]) {
    week.querySelector(selector).replaceWith(page.querySelector(selector));
  }
}

function mergeRow(row, fresh) {
  const latest = inputsOf(fresh);
  cellsOf(row).forEach((cell, day) => cell.learn(latest[day]));
  row.querySelector(".sum").textContent = fresh.querySelector(".sum").textContent;
  row.querySelector("[data-remove-row]").hidden = fresh.querySelector("[data-remove-row]").hidden;
}

export function refresh() {
  enqueue(async () => {
    const { page } = await ask(week.dataset.show);
    if (page) merge(page);
  });
}

function save(cell, extra = {}) {
  const seconds = (cell.sent = cell.input.value);
  cell.report(null);
  cell.countWaiting(1);
  enqueue(async () => {
    const { page, problem } = await ask(week.dataset.save, { ...cell.fields, seconds, seen: cell.seen, ...extra });
    cell.countWaiting(-1);
    if (!problem) {
      const { project, service, day } = cell.fields;
      const saved = rowIn(page, `${project}-${service}`)?.querySelector(`[data-day="${day}"] input`);
      cell.seen = saved?.dataset.seconds ?? 0;
      week.dispatchEvent(new Event("week:saved"));
    }
    // A later change of the same cell has the last word.
    if (!cell.waiting) cell.report(problem);
    if (page) merge(page);
  });
}

export function commit(cell) {
  if (cell.isTyped) save(cell);
}

export function undo(cell) {
  // A save whose answer was lost may have gone through.
  if (cell.problem?.remedy === "retry") refresh();
  cell.undo();
}

export function insist(cell) {
  const remedy = cell.problem?.remedy;
  if (!remedy) return commit(cell);
  if (remedy === "replace") cell.seen = cell.latest.dataset.seconds;
  save(cell, ["discard", "confirmed"].includes(remedy) ? { [remedy]: "on" } : {});
}

function changeRow(url, key) {
  const [project, service] = key.split("-");
  inTransit.add(key);
  enqueue(async () => {
    const { page, problem } = await ask(url, { project, service });
    inTransit.delete(key);
    if (problem) warn(problem.message);
    if (page) merge(page);
  });
}

/** The row is there at once, so that typing can go on while the server is told. */
export function addRow(project, service) {
  const key = `${project.value}-${service?.value ?? ""}`;
  if (rowIn(table, key)) return rowIn(table, key);
  const row = document.getElementById("row-template").content.firstElementChild.cloneNode(true);
  const suffix = service?.value ? `· ${service.text}` : "";
  row.dataset.key = key;
  row.querySelector("[data-project]").textContent = project.text;
  row.querySelector("[data-service]").textContent = suffix;
  row.querySelector("[data-client]").textContent = project.closest("optgroup")?.label ?? "";
  for (const input of inputsOf(row)) input.ariaLabel = `${project.text} ${suffix}`.trim() + input.ariaLabel;
  table.tFoot.before(row);
  changeRow(week.dataset.add, key);
  return row;
}

export function removeRow(row) {
  row.remove();
  changeRow(week.dataset.remove, row.dataset.key);
}
