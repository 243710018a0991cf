// Shows that a request is under way, and keeps a form from being sent twice at once.
const RESEND_AFTER_MS = 8000;
const sending = new Map(); // From a form to the button that sent it.
let underWay = 0;

export function countRequest(step) {
  underWay += step;
  document.documentElement.classList.toggle("loading", underWay > 0);
}

// The button is not disabled, because a disabled button's name is left out of the submission.
export function hold(form, button) {
  sending.set(form, button);
  button?.classList.add("busy");
}

export function release(form) {
  sending.get(form)?.classList.remove("busy");
  sending.delete(form);
}

/** For a form that leads to another page. This one is still here if the user stops that, or gets a file. */
export const releaseLater = (form) => setTimeout(() => release(form), RESEND_AFTER_MS);

/** Sends a form again as it stands, by the same button if that is still there. */
export const resubmit = (form, button) => form.requestSubmit(button?.form === form ? button : null);

window.addEventListener(
  "submit",
  (event) => {
    if (!sending.has(event.target)) return;
    event.preventDefault();
    event.stopPropagation();
  },
  true,
);

window.addEventListener("pageshow", () => [...sending.keys()].forEach(release));
