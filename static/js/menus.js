// <details class="menu"> opens without script. This keeps it on screen and closes it as menus close.
import { place } from "./place.js";

const openMenus = () => document.querySelectorAll("details.menu[open]");

function placeMenus() {
  for (const menu of openMenus()) {
    const alignEnd = !menu.classList.contains("menu-start");
    place(menu.querySelector(".menu-list"), menu.querySelector("summary"), { alignEnd });
  }
}

for (const type of ["toggle", "scroll", "resize", "htmx:afterSwap"]) {
  window.addEventListener(type, placeMenus, true);
}

for (const type of ["click", "focusin"]) {
  document.addEventListener(type, ({ target }) => {
    const choseItem = type === "click" && target.closest(".menu-list :is(a, button)");
    for (const menu of openMenus()) {
      if (choseItem && menu.contains(target)) menu.querySelector("summary").focus();
      if (choseItem || !menu.contains(target)) menu.open = false;
    }
  });
}

document.addEventListener("keydown", (event) => {
  const [menu] = openMenus();
  if (!menu) return;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    const items = [...menu.querySelectorAll("summary, a, button")];
    items.at((items.indexOf(document.activeElement) + step) % items.length).focus();
    event.preventDefault();
  } else if (event.key === "Escape") {
    menu.open = false;
    menu.querySelector("summary").focus();
    event.preventDefault();
  }
});
