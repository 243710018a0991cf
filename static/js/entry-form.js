// Keeps an entry form's services in step with its project at once, so that fast typing outruns no request.
import { isNewerThanAnswer, userMovedOn } from "./redraw.js";

const DECIDE_THE_RATE = ["member", "project", "service", "date", "billable"];

function narrowServices(form) {
  const { project, service } = form.elements;
  const offered = project.selectedOptions[0]?.dataset.detail?.split(" ") ?? [];
  for (const option of service.options) {
    option.hidden = option.disabled = option.value !== "" && !offered.includes(option.value);
  }
  if (!offered.includes(service.value)) service.value = "";
  // A picker redraws whenever this attribute is written.
  service.disabled = true;
  service.disabled = offered.length === 0;
}

document.addEventListener("change", ({ target }) => {
  const form = target.closest("[data-entry-form]");
  if (!form || !DECIDE_THE_RATE.includes(target.name)) return;
  if (target.name === "project") {
    narrowServices(form);
    // The earlier project's task must not be sent while the new list is on its way.
    form.querySelector(".entry-task")?.replaceChildren();
    form.dispatchEvent(new Event("project-changed"));
  }
  form.dispatchEvent(new Event("placed"));
});

document.addEventListener("htmx:load", ({ target }) => {
  const form = target.closest("[data-entry-form]") ?? target.querySelector("[data-entry-form]");
  if (!form || !target.querySelector("[name=project]")) return;
  narrowServices(form);
  if (!target.contains(form)) return;
  // The answer's rate and tasks are for the choices that were sent.
  for (const control of DECIDE_THE_RATE.map((name) => form.elements[name])) {
    if (isNewerThanAnswer(control)) control.dispatchEvent(new Event("change", { bubbles: true }));
  }
  if (userMovedOn()) return;
  // Pickers are built in a microtask that is already queued.
  queueMicrotask(() => {
    const first = form.querySelector("input[aria-invalid=true]") ?? form.querySelector("[autofocus]");
    first?.focus();
    first?.select();
  });
});

// An edit, a deletion or a timer may have changed the retainer's hours that the Time page's form shows.
document.addEventListener("close-dialog", () => {
  document.querySelector("#log:has(.retainer-hours)")?.dispatchEvent(new Event("placed"));
});

document.querySelectorAll("[data-entry-form]").forEach(narrowServices);
