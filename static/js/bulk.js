// Shows what can be done with the ticked entries, and how many they are.
function count() {
  const bar = document.getElementById("bulk");
  if (!bar) return;
  const boxes = [...bar.elements].filter((box) => box.name === "entry");
  const ticked = boxes.filter((box) => box.checked).length;
  const { all } = bar.elements;
  if (all) {
    all.parentElement.hidden = ticked < boxes.length;
    all.checked &&= ticked === boxes.length;
  }
  bar.querySelector("output").textContent = all?.checked ? "All selected" : `${ticked} selected`;
}

document.addEventListener("change", ({ target }) => target.form?.id === "bulk" && count());
window.addEventListener("pageshow", count);
document.addEventListener("invup:redrawn", count);
