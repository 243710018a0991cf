// Toasts come with the page (Django messages) or from a "toast" event (the HX-Trigger header).
const LIFETIME_MS = 6000;
const CARRIED = "invup:toasts";
const toasts = document.getElementById("toasts");

function expire(toast) {
  // A problem stays until it is dismissed.
  if (["warning", "error"].includes(toast.dataset.level)) return;
  setTimeout(() => (toast.matches(":hover, :focus-within") ? expire(toast) : toast.remove()), LIFETIME_MS);
}

function show({ message, level = "success" }) {
  const toast = document.getElementById("toast-template").content.firstElementChild.cloneNode(true);
  toast.dataset.level = level;
  toast.querySelector("p").textContent = message;
  toasts.append(toast);
  expire(toast);
}

[...toasts.children].forEach(expire);
JSON.parse(sessionStorage.getItem(CARRIED) ?? "[]").forEach(show);
sessionStorage.removeItem(CARRIED);

document.addEventListener("toast", (event) => show(event.detail));

// A page fetched in the background has used up its messages, so they are carried to the real visit.
document.addEventListener("invup:leaving", ({ detail: page }) => {
  const carried = [...page.querySelectorAll("#toasts .toast")].map((toast) => ({
    message: toast.querySelector("p").textContent,
    level: toast.dataset.level,
  }));
  sessionStorage.setItem(CARRIED, JSON.stringify(carried));
});

document.addEventListener("click", ({ target }) => target.closest("[data-dismiss]")?.parentElement.remove());
