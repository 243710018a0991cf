// Starts a new firm in the browser's time zone.
const select = document.querySelector("select[name=time_zone]");
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
const option = [...select.options].find((candidate) => candidate.value === zone);

if (option) {
  for (const other of select.options) other.defaultSelected = other === option;
  // Pickers show their value afresh on this event.
  select.form.dispatchEvent(new Event("reset", { bubbles: true }));
}
