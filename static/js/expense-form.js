// Asks for a quantity in place of an amount where the category has a price per unit, and refuses a receipt
// that is too large before a phone spends minutes sending it.

function followCategory(form) {
  const { category, quantity, amount, currency } = form.elements;
  if (!quantity) return;
  const name = category.value.trim().toLowerCase();
  const unit = [...category.list.options].find((option) => option.value.toLowerCase() === name)?.dataset.unit;
  // An expense keeps the way that it was entered, until its category changes.
  const isStored = category.defaultValue !== "" && category.value === category.defaultValue;
  const isCounted = isStored && (quantity.defaultValue || amount.defaultValue) ? quantity.defaultValue !== "" : !!unit;
  for (const [control, isShown] of [[quantity, isCounted], [amount, !isCounted], [currency, !isCounted]]) {
    const field = control.closest(".field");
    field.hidden = !isShown && !field.querySelector(".errorlist");
    field.dataset.unused = field.hidden;
  }
  if (unit) quantity.labels[0].textContent = `Quantity (${unit})`;
}

function checkSizes(input) {
  const most = Number(input.dataset.mostBytes);
  const tooLarge = [...input.files].find((file) => file.size > most);
  input.setCustomValidity(tooLarge ? `${tooLarge.name} is too large. A receipt can be up to ${most / 2 ** 20} MB.` : "");
  input.reportValidity();
}

const followAll = () => document.querySelectorAll("[data-expense-form]").forEach(followCategory);

document.addEventListener("input", ({ target }) => {
  if (!target.closest("[data-expense-form]")) return;
  if (target.name === "category") followCategory(target.form);
  if (target.dataset.mostBytes) checkSizes(target);
});

// What was typed in a field that is now hidden must not count.
document.addEventListener("formdata", ({ target, formData }) => {
  if (!target.matches("[data-expense-form]")) return;
  for (const control of target.querySelectorAll("[data-unused=true] :is(input, select)[name]")) {
    formData.set(control.name, "");
  }
}, true);

document.addEventListener("invup:redrawn", followAll);
followAll();
