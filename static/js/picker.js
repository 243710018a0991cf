// Gives every select[data-picker] a combobox, however and whenever it arrives in the page.
import { Combobox } from "./combobox.js";

const pickers = new Map();

function refresh() {
  let focusedId = null;
  for (const [select, picker] of pickers) {
    if (select.isConnected) continue;
    if (picker.hadFocus) focusedId = select.id;
    picker.remove();
    pickers.delete(select);
  }
  for (const select of document.querySelectorAll("select[data-picker]")) {
    if (pickers.has(select)) continue;
    const wantsFocus = select.id === focusedId || select === document.activeElement;
    const picker = new Combobox(select);
    pickers.set(select, picker);
    if (wantsFocus) picker.input.focus();
  }
}

refresh();
new MutationObserver(refresh).observe(document.body, { childList: true, subtree: true });

// htmx gives focus back by id straight after a swap, before a new picker's input exists.
document.addEventListener("htmx:beforeSwap", () => {
  for (const picker of pickers.values()) picker.hadFocus = picker.input === document.activeElement;
});

document.addEventListener("reset", () => setTimeout(() => pickers.forEach((picker) => picker.showValue())));
for (const type of ["scroll", "resize"]) {
  window.addEventListener(type, () => pickers.forEach((picker) => picker.list.follow()), true);
}
