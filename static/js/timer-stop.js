// Remembers how long a timer had run when Stop was pressed, until the server has heard of it.
import { obstacleIn, renewSession } from "./session.js";

const bar = () => document.getElementById("timer");
const button = () => bar()?.querySelector("[data-stop]");
const keyOf = (stop) => `invup:stop:${stop.getAttribute("hx-post")}`;
let isSending = false;

export const pendingStop = () => button() && JSON.parse(localStorage.getItem(keyOf(button())));

export async function resendStop() {
  if (!pendingStop() || isSending) return;
  await renewSession();
  if (pendingStop() && !isSending) button().click();
}

/** `reading` gives the fields that tell the server when Stop was pressed. */
export function watchStop(reading) {
  // The first try sends no reading, as the server's own clock is better. The reading goes in a header,
  // so that every try is the same submission.
  document.addEventListener("htmx:configRequest", ({ detail: { elt, headers } }) => {
    const pending = elt === button() && pendingStop();
    if (pending) headers["X-Timer-Ran"] = `${pending.isSure ? "" : "about "}${pending.seconds}`;
  });

  document.addEventListener("htmx:beforeSend", ({ detail: { elt, xhr } }) => {
    if (elt !== button()) return;
    const key = keyOf(elt);
    if (!pendingStop()) localStorage.setItem(key, JSON.stringify(reading()));
    isSending = true;
    xhr.addEventListener("loadend", () => {
      isSending = false;
      if (obstacleIn(xhr.status, (name) => xhr.getResponseHeader(name))) return;
      localStorage.removeItem(key);
    });
  });

  window.addEventListener("online", resendStop);
  // htmx has taken up the button by then.
  window.addEventListener("load", resendStop);
}
