// Small behaviours that markup asks for with a data- attribute.
function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest(selector);
    if (element) handle(element);
  });
}

const toast = (message, level) => document.dispatchEvent(new CustomEvent("toast", { detail: { message, level } }));

on("click", "[data-print]", () => window.print());

on("click", "[data-copy]", async (button) => {
  const wanted = button.dataset.copy;
  const source = wanted.startsWith("#") ? document.querySelector(wanted) : null;
  const text = source ? (source.value ?? source.textContent.trim()) : wanted;
  try {
    await navigator.clipboard.writeText(text);
    toast("Copied.", "success");
  } catch {
    // Browsers keep the clipboard from pages that are served without HTTPS.
    window.prompt("Copy this:", text);
  }
});

on("click", "[data-expand]", (button) => {
  const panel = document.getElementById(button.getAttribute("aria-controls"));
  panel.hidden = !panel.hidden;
  button.setAttribute("aria-expanded", !panel.hidden);
});

// Answers a form's question by correcting one field, so what was asked is not confirmed.
on("click", "[data-retype]", ({ form, dataset, value }) => {
  form.elements[dataset.retype].value = value;
  form.elements.confirmed.checked = false;
  form.requestSubmit();
});

on("change", "form[data-autosubmit]", (form) => form.requestSubmit());

// For a control that lies outside its form, where its change would not be heard.
on("change", "[data-submit]", (control) => control.form.requestSubmit());

function boxesOf(master) {
  const candidates = master.form?.elements ?? document.querySelectorAll("input");
  return [...candidates].filter(
    (box) => box.type === "checkbox" && box.name === master.dataset.checkAll && !box.disabled,
  );
}

// Select all passes over a box that is marked data-by-hand, but clears it with the rest.
const isForAll = (box) => !box.hasAttribute("data-by-hand");

function reflectBoxes() {
  for (const master of document.querySelectorAll("[data-check-all]")) {
    const boxes = boxesOf(master);
    const checked = boxes.filter((box) => box.checked).length;
    master.checked = checked > 0 && boxes.filter(isForAll).every((box) => box.checked);
    master.indeterminate = checked > 0 && !master.checked;
  }
}

// "input" comes before "change", so a form that reacts to the change sees every box already set.
on("input", "[data-check-all]", (master) => {
  for (const box of boxesOf(master)) box.checked = master.checked && (box.checked || isForAll(box));
});
on("change", "[type=checkbox]", reflectBoxes);
document.addEventListener("invup:redrawn", reflectBoxes);
reflectBoxes();

// A row of tabs, or the sidebar, may be too small to show all its links.
for (const current of document.querySelectorAll(":is(.tabs, .sidebar-links) [aria-current]")) {
  const list = current.closest(".tabs, .sidebar-links");
  const [link, box] = [current, list].map((element) => element.getBoundingClientRect());
  list.scrollBy(Math.max(0, link.right - box.right), Math.max(0, link.bottom - box.bottom));
}

// After a refused form, start at the first field that needs mending.
window.addEventListener("load", () => document.querySelector("[aria-invalid=true]:not([aria-hidden])")?.focus());
