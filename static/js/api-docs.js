const reference = document.getElementById("reference");

// Swagger UI puts links inside buttons, and leaves its copy buttons without a name.
const accessible = ({ React }) => ({
  components: { DeepLink: ({ text }) => React.createElement("span", null, text) },
});
new MutationObserver(() => {
  for (const button of reference.querySelectorAll(".copy-to-clipboard button:not([aria-label])")) {
    button.setAttribute("aria-label", "Copy");
  }
}).observe(reference, { childList: true, subtree: true });

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  plugins: [accessible],
  deepLinking: true,
  docExpansion: "none",
  defaultModelsExpandDepth: -1,
  syntaxHighlight: false,
  // By default it asks another host to validate the schema.
  validatorUrl: null,
});
