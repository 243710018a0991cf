import { element } from "./element.js";
import { place } from "./place.js";

// Rows are drawn a batch at a time, so that a thousand options open as quickly as ten.
const BATCH = 100;
// Letters that Unicode does not split into a base letter and an accent.
const PLAIN = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i" };

const fold = (text) =>
  text.toLowerCase().normalize("NFKD").replace(/\p{Diacritic}/gu, "").replace(/[ßæœøłđı]/g, (letter) => PLAIN[letter]);
export const groupOf = (option) => option.closest("optgroup")?.label ?? "";

/** The floating list of a select's options that match what was typed. */
export class Listbox {
  matches = [];
  rows = [];
  active = -1;

  constructor(select, input, anchor, choose) {
    Object.assign(this, { select, input, anchor });
    this.node = element("div", { id: `${input.id}-list`, class: "picker-list", role: "listbox", popover: "manual" });
    this.node.addEventListener("click", ({ target }) => {
      const option = this.matches[this.rows.indexOf(target)];
      if (option) choose(option);
    });
    this.node.addEventListener("scroll", () => {
      const { scrollTop, scrollHeight, clientHeight } = this.node;
      if (scrollTop + 2 * clientHeight > scrollHeight) this.drawUpTo(this.rows.length + BATCH);
    });
  }

  get isOpen() {
    return this.node.matches(":popover-open");
  }

  get activeOption() {
    return this.matches[this.active];
  }

  open(query = "") {
    const wanted = fold(query).trim();
    const words = wanted.split(/\s+/);
    this.matches = [...this.select.options].filter((option) => {
      if (option.disabled || option.hidden) return false;
      if (!option.value) return !wanted && !this.select.required && !this.select.multiple;
      const text = wanted && fold(`${groupOf(option)} ${option.text}`);
      return words.every((word) => text.includes(word));
    });
    this.rows = [];
    this.node.replaceChildren();
    this.drawUpTo(BATCH);
    if (!this.matches.length) {
      this.node.append(element("div", { class: "picker-note", role: "option", "aria-disabled": true }, "No matches"));
    }
    if (!this.isOpen) this.node.showPopover();
    this.input.setAttribute("aria-expanded", true);
    this.follow();
    const isBest = (option) => (wanted ? fold(option.text) === wanted : option.selected && !this.select.multiple);
    this.activate(this.matches.findIndex(isBest));
  }

  close() {
    if (this.isOpen) this.node.hidePopover();
    this.node.replaceChildren();
    this.input.setAttribute("aria-expanded", false);
    this.input.removeAttribute("aria-activedescendant");
  }

  follow() {
    if (!this.isOpen) return;
    this.node.style.minWidth = `${this.anchor.offsetWidth}px`;
    place(this.node, this.anchor);
  }

  activate(index) {
    this.rows[this.active]?.classList.remove("active");
    this.active = Math.max(0, Math.min(index, this.matches.length - 1));
    this.drawUpTo(this.active + BATCH);
    const row = this.rows[this.active];
    if (!row) return this.input.removeAttribute("aria-activedescendant");
    row.classList.add("active");
    row.scrollIntoView({ block: "nearest" });
    this.input.setAttribute("aria-activedescendant", row.id);
  }

  drawUpTo(count) {
    for (const option of this.matches.slice(this.rows.length, count)) {
      const id = `${this.node.id}-${this.rows.length}`;
      const row = element("div", { id, role: "option", "aria-selected": option.selected }, labelOf(option) || "None");
      this.parentFor(groupOf(option)).append(row);
      this.rows.push(row);
    }
  }

  parentFor(group) {
    if (!group) return this.node;
    if (this.node.lastElementChild?.getAttribute("aria-label") !== group) {
      const heading = element("div", { class: "picker-heading", "aria-hidden": true }, group);
      this.node.append(element("div", { role: "group", "aria-label": group }, heading));
    }
    return this.node.lastElementChild;
  }
}

/** An option's text, without the row of dashes that Django gives an empty choice. */
export const labelOf = (option) => (option.value ? option.text : option.text.replace(/^-+$/, ""));
