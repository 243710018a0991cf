// The week grid's keys, buttons and status line.
import { Cell } from "./cell.js";
import { idle, isBusy } from "./queue.js";
import { addRow, cellsOf, commit, inputsOf, insist, refresh, removeRow, table, undo, week } from "./table.js";

const adder = document.getElementById("add-row");
const [hint, opener, state] = ["cell-hint", "open-cell", "save-state"].map((id) => document.getElementById(id));
const holdsSeveral = (input) => input.dataset.entries > 1;
let current = null;
let hasSaved = false;
let savedSinceIdle = false;

function open(cell) {
  commit(cell);
  const url = `${week.dataset.cell}&${new URLSearchParams(cell.fields)}`;
  idle().then(() => htmx.ajax("GET", url, { source: week, target: "#dialog" }));
}

const toAdder = () => adder.querySelector("[role=combobox]");

function neighbour(input, key) {
  const rows = [...table.tBodies].map(inputsOf);
  const row = rows.findIndex((inputs) => inputs.includes(input));
  const day = rows[row].indexOf(input);
  const whole = input.readOnly || input.selectionEnd - input.selectionStart === input.value.length;
  if (key === "Enter") return rows[row + 1]?.[day] ?? rows[0][day + 1] ?? toAdder();
  if (key === "ArrowDown") return rows[row + 1]?.[day] ?? toAdder();
  if (key === "ArrowUp") return rows[row - 1]?.[day] ?? input;
  if (key === "ArrowLeft" && (whole || input.selectionEnd === 0)) return rows[row][day - 1] ?? input;
  if (key === "ArrowRight" && (whole || input.selectionStart === input.value.length)) {
    return rows[row][day + 1] ?? input.closest("tr").querySelector("[data-remove-row]:not([hidden])") ?? input;
  }
  return null;
}

table.addEventListener("keydown", (event) => {
  const { target, key, shiftKey, ctrlKey, metaKey, altKey } = event;
  if (event.isComposing || altKey) return;
  if (target.matches("[data-remove-row]") && key === "ArrowLeft") {
    event.preventDefault();
    inputsOf(target.closest("tr")).at(-1).focus();
  }
  if (!target.matches("input")) return;
  const cell = Cell.of(target);
  if (key === "Escape") {
    undo(cell);
    target.select();
  } else if (key === "Enter" && (ctrlKey || metaKey)) insist(cell);
  else if (key === "Enter" && (shiftKey || holdsSeveral(target))) open(cell);
  else {
    const next = !(shiftKey || ctrlKey || metaKey) && neighbour(target, key);
    if (!next) return;
    commit(cell);
    next.focus();
  }
  event.preventDefault();
  showState();
});

table.addEventListener("focusin", ({ target }) => {
  if (!target.matches("input")) return;
  current = Cell.of(target);
  target.select();
  showState();
});

table.addEventListener("focusout", ({ target }) => {
  // Looking at another window is not leaving the cell: "1" may yet become "1:30".
  if (!target.matches("input") || target === document.activeElement) return;
  const cell = Cell.of(target);
  commit(cell);
  if (cell.isSettled) cell.showLatest();
});

table.addEventListener("click", ({ target }) => {
  const row = target.closest("tbody");
  if (!row) return;
  const troubled = cellsOf(row).find((cell) => cell.note?.contains(target));
  if (target.matches("input") && holdsSeveral(target)) open(Cell.of(target));
  else if (target.closest("[data-remove-row]")) {
    const next = inputsOf(row.nextElementSibling)[0] ?? toAdder();
    removeRow(row);
    next.focus();
  } else if (troubled && target.closest("button")) {
    if (target.closest("[data-minutes]")) {
      troubled.input.value = `${troubled.problem.minutes}m`;
      commit(troubled);
    } else if (target.closest("[data-undo]")) undo(troubled);
    else insist(troubled);
    troubled.input.focus();
  }
});

opener.addEventListener("click", () => open(current));

adder.addEventListener("submit", (event) => {
  event.preventDefault();
  const { project, service } = adder.elements;
  const inputs = inputsOf(addRow(project.selectedOptions[0], service.selectedOptions[0]));
  (inputs.find((input) => !input.readOnly) ?? inputs[0]).focus();
  project.value = "";
  project.dispatchEvent(new Event("change", { bubbles: true }));
});

function showState() {
  const refused = cellsOf(table).filter((cell) => cell.problem).length;
  const calm = isBusy() ? "Saving…" : "All saved";
  const text = refused ? `${refused} ${refused === 1 ? "cell is" : "cells are"} not saved` : hasSaved ? calm : "";
  if (state.textContent !== text) state.textContent = text;
  state.classList.toggle("unsaved", refused > 0);
  const input = current?.input.isConnected ? current.input : null;
  hint.textContent = input?.title ?? "";
  opener.hidden = !(input?.dataset.entries > 0);
}

week.addEventListener("week:saved", () => (savedSinceIdle = true));

document.addEventListener("week:progress", () => {
  hasSaved ||= cellsOf(table).some((cell) => cell.waiting);
  showState();
  if (isBusy() || !savedSinceIdle) return;
  savedSinceIdle = false;
  document.body.dispatchEvent(new Event("week-saved"));
});

document.body.addEventListener("entries-changed", () => {
  savedSinceIdle = true;
  refresh();
});
document.addEventListener("visibilitychange", () => document.hidden || refresh());
window.addEventListener("pageshow", ({ persisted }) => persisted && refresh());
window.addEventListener("online", () => cellsOf(table).filter((cell) => cell.problem?.remedy === "retry").forEach(insist));

// A link or a form, such as the one that submits the week, waits for the cells that are on their way.
function afterSaving(event, repeat) {
  if (!isBusy()) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  idle().then(repeat);
}

document.addEventListener(
  "click",
  (event) => {
    const link = event.target.closest("a[href], button[hx-post]");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) afterSaving(event, () => link.click());
  },
  true,
);

document.addEventListener(
  "submit",
  (event) => event.target !== adder && afterSaving(event, () => event.target.requestSubmit(event.submitter)),
  true,
);

window.addEventListener("beforeunload", (event) => {
  if (!cellsOf(table).every((cell) => cell.isSettled)) event.preventDefault();
});
