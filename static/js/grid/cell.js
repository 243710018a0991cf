const FROM_SERVER = ["title", "readonly", "data-seconds", "data-entries", "data-noted", "data-fixed"];
const REMEDIES = { retry: "Try again", replace: "Replace it", discard: "Delete the entry", confirmed: "Log it anyway" };
const cells = new WeakMap();
let problems = 0;

/** One input of the grid. The server's answers never overwrite what is typed and not yet saved. */
export class Cell {
  waiting = 0;
  problem = null;

  static of(input) {
    if (!cells.has(input)) cells.set(input, new Cell(input));
    return cells.get(input);
  }

  constructor(input) {
    this.input = input;
    // The server's latest version of the input, which may be newer than the one on show.
    this.latest = input.cloneNode();
    this.sent = input.defaultValue;
    // The time that the member knew of when typing. The server refuses a change if it holds another.
    this.seen = input.dataset.seconds;
  }

  get fields() {
    const [project, service] = this.input.closest("tbody").dataset.key.split("-");
    return { project, service, day: this.input.parentElement.dataset.day };
  }

  get isTyped() {
    return this.input.value !== this.sent;
  }

  get isSettled() {
    return !this.isTyped && !this.waiting && !this.problem;
  }

  countWaiting(step) {
    this.waiting += step;
    this.input.classList.toggle("saving", this.waiting > 0);
  }

  learn(latest) {
    this.latest = latest;
    const { input } = this;
    // Rewriting "2" as "2:00" under the caret would spoil a "2.5" that is on its way.
    const hasCaret = input === document.activeElement && input.selectionEnd - input.selectionStart < input.value.length;
    if (this.isSettled && (!hasCaret || input.readOnly)) this.showLatest();
  }

  showLatest() {
    const { input, latest } = this;
    for (const name of FROM_SERVER) {
      latest.hasAttribute(name) ? input.setAttribute(name, latest.getAttribute(name)) : input.removeAttribute(name);
    }
    this.seen = latest.dataset.seconds;
    this.sent = latest.defaultValue;
    if (input.value === this.sent) return;
    input.value = this.sent;
    if (input === document.activeElement) input.select();
  }

  undo() {
    if (this.waiting) {
      this.input.value = this.sent;
      return;
    }
    this.report(null);
    this.showLatest();
  }

  report(problem) {
    const { input } = this;
    this.problem = problem;
    this.note?.remove();
    input.toggleAttribute("data-unsaved", Boolean(problem));
    for (const name of ["aria-invalid", "aria-describedby"]) input.removeAttribute(name);
    if (!problem) return;
    this.note = document.getElementById("problem-template").content.firstElementChild.cloneNode(true);
    const [message, insist, minutes] = ["p", "[data-insist]", "[data-minutes]"].map((part) => this.note.querySelector(part));
    minutes.hidden = !problem.minutes;
    minutes.textContent = `Use ${problem.minutes} minutes`;
    message.id = `problem-${++problems}`;
    message.textContent = `${input.ariaLabel.split(", ").at(-1)}: ${problem.message}`;
    insist.hidden = !problem.remedy;
    insist.firstElementChild.textContent = REMEDIES[problem.remedy];
    input.setAttribute("aria-invalid", true);
    input.setAttribute("aria-describedby", message.id);
    input.closest("tbody").append(this.note);
  }
}
