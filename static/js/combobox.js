import { element } from "./element.js";
import { Listbox, groupOf, labelOf } from "./listbox.js";

const STEPS = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10 };
let unnamed = 0;

/** A search-as-you-type face for a select, which still holds the value and fires the events. */
export class Combobox {
  hadFocus = false;
  query = "";

  constructor(select) {
    this.select = select;
    this.input = element("input", {
      id: `${select.id || `select-${++unnamed}`}-search`,
      type: "text",
      role: "combobox",
      autocomplete: "off",
      spellcheck: false,
      "aria-autocomplete": "list",
      "aria-expanded": false,
    });
    this.chips = element("span", { class: "picker-chips" });
    this.box = element("div", { class: "picker" }, this.chips, this.input);
    this.list = new Listbox(select, this.input, this.box, (option) => this.choose(option));
    this.box.append(this.list.node);
    this.takeOver();
    this.listen();
    this.showValue();
  }

  takeOver() {
    const { select, input, list } = this;
    for (const name of ["aria-label", "aria-labelledby", "aria-describedby", "aria-invalid", "autofocus", "form"]) {
      select.hasAttribute(name) ? input.setAttribute(name, select.getAttribute(name)) : input.removeAttribute(name);
    }
    this.labels = new Set([...this.ownLabels(), ...select.labels]);
    for (const label of this.labels) label.htmlFor = input.id;
    input.setAttribute("aria-controls", list.node.id);
    list.node.setAttribute("aria-label", "Choices");
    list.node.setAttribute("aria-multiselectable", select.multiple);
    for (const name of ["aria-label", "autofocus"]) select.removeAttribute(name);
    select.setAttribute("aria-hidden", true);
    select.tabIndex = -1;
    if (select.nextSibling !== this.box) select.after(this.box);
  }

  listen() {
    const { select, input, box, list } = this;
    // Typing is not a change of value, so the form must not hear of it.
    for (const type of ["input", "change", "keyup"]) input.addEventListener(type, (event) => event.stopPropagation());
    input.addEventListener("input", () => list.open((this.query = input.value)));
    input.addEventListener("keydown", (event) => this.press(event));
    input.addEventListener("focus", () => input.select());
    input.addEventListener("blur", () => this.leave());
    box.addEventListener("mousedown", (event) => {
      if (event.target !== input || !list.isOpen) event.preventDefault();
      if (select.disabled || event.target.closest(".picker-list, button")) return;
      input.focus();
      if (!list.isOpen) this.browse();
      else if (event.target !== input) this.cancel();
    });
    select.addEventListener("change", () => this.showValue());
    select.addEventListener("invup:morphed", () => {
      this.takeOver();
      this.showValue();
      if (list.isOpen) list.open(this.query);
    });
    select.addEventListener("focus", () => input.focus());
    // The input is required in its place, and can show the browser's message.
    select.addEventListener("invalid", (event) => event.preventDefault());
    new MutationObserver(() => this.showValue()).observe(select, { childList: true, attributeFilter: ["disabled"] });
  }

  press(event) {
    const { select, input, list } = this;
    const { key } = event;
    if (event.isComposing) return;
    if (key in STEPS) {
      event.preventDefault();
      list.isOpen ? list.activate(list.active + STEPS[key]) : this.browse();
    } else if (key === "Backspace" && select.multiple && !input.value && this.chosen.length) {
      this.choose(this.chosen.at(-1));
    } else if (list.isOpen && key === "Escape") {
      event.preventDefault();
      this.cancel();
    } else if (list.isOpen && key === "Enter") {
      event.preventDefault();
      if (list.activeOption) this.choose(list.activeOption);
    } else if (list.isOpen && key === "Tab" && input.value && list.activeOption?.selected === false) {
      this.choose(list.activeOption);
    }
  }

  get chosen() {
    return [...this.select.selectedOptions].filter((option) => option.value);
  }

  get blank() {
    return this.select.querySelector("option[value='']");
  }

  browse() {
    this.input.select();
    this.list.open((this.query = ""));
  }

  choose(option) {
    const { select } = this;
    const changes = select.multiple || !option.selected;
    option.selected = !(select.multiple && option.selected);
    this.cancel();
    if (!changes) return;
    for (const type of ["input", "change"]) select.dispatchEvent(new Event(type, { bubbles: true }));
  }

  cancel() {
    this.list.close();
    this.showValue();
    if (this.input === document.activeElement) this.input.select();
  }

  leave() {
    const { select, input, list, blank } = this;
    if (!select.multiple && !input.value && blank) return this.choose(blank);
    // Someone who types a name and then clicks Save means that name, not the earlier value.
    const [match, another] = list.isOpen && input.value ? list.matches : [];
    match && !another && !match.selected ? this.choose(match) : this.cancel();
  }

  showValue() {
    const { select, input, chosen, blank } = this;
    const hint = select.dataset.placeholder || (blank && labelOf(blank)) || "Search…";
    input.disabled = select.disabled;
    input.required = select.required && !chosen.length;
    input.placeholder = select.multiple && chosen.length ? "" : hint;
    const name = select.multiple ? "" : chosen.map((option) => this.nameOf(option)).join();
    // A redraw leaves a search that is being typed alone.
    if (!this.list.isOpen && input.value !== name) input.value = name;
    if (select.multiple) this.chips.replaceChildren(...chosen.map((option) => this.chip(option)));
  }

  /** Two clients may each have a "Website", so a name that is not unique comes with its group. */
  nameOf(option) {
    const shared = [...this.select.options].some((other) => other !== option && other.text === option.text);
    return shared && groupOf(option) ? `${option.text} · ${groupOf(option)}` : option.text;
  }

  chip(option) {
    const name = this.nameOf(option);
    const remove = element("button", { type: "button", "aria-label": `Remove ${name}` }, "×");
    remove.disabled = this.select.disabled;
    remove.addEventListener("click", () => {
      this.input.focus();
      this.choose(option);
    });
    return element("span", { class: "chip" }, element("span", { class: "truncate" }, name), remove);
  }

  remove() {
    this.box.remove();
    for (const label of this.ownLabels()) label.htmlFor = this.select.id;
  }

  /** A redraw may have given a label to another field. */
  ownLabels() {
    return [...(this.labels ?? [])].filter((label) => label.htmlFor === this.input.id);
  }
}
