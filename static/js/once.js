// Keeps the keys by which the server knows a repeated post. A form has its own, from {% form_key %}.
const unanswered = new WeakMap(); // From an element outside a form to the key and values that it last sent.

// crypto.randomUUID is missing on a site without HTTPS.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

document.addEventListener("htmx:configRequest", ({ detail: { verb, elt, path, formData, headers } }) => {
  if (verb !== "post" || formData.has("once_key")) return;
  const sent = `${path} ${new URLSearchParams(formData)}`;
  if (unanswered.get(elt)?.sent !== sent) unanswered.set(elt, { sent, key: newKey() });
  headers["X-Once-Key"] ??= unanswered.get(elt).key;
});

document.addEventListener("htmx:beforeOnLoad", ({ detail: { xhr, requestConfig } }) => {
  // A page that is left keeps its used key, for the user who comes back to it.
  if (xhr.status >= 500 || xhr.getResponseHeader("HX-Redirect") || xhr.getResponseHeader("HX-Refresh")) return;
  unanswered.delete(requestConfig.elt);
  const next = xhr.getResponseHeader("X-Next-Key");
  if (!next) return;
  for (const field of document.getElementsByName("once_key")) {
    if (field.value === requestConfig.formData.get("once_key")) field.value = next;
  }
});
