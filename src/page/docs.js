// Starts Swagger UI, without its online validator: the page talks to this service alone.

/** @type {(options: object) => void} */
const swaggerUi = Reflect.get(window, "SwaggerUIBundle");

// Its highlighting sets faint colours on the elements themselves, where no style sheet reaches.
swaggerUi({ url: "/openapi.yaml", dom_id: "#reference", validatorUrl: null, syntaxHighlight: false });

/** Names the controls that Swagger UI leaves without a name, and lets the keyboard scroll its examples. */
function mend() {
  for (const control of document.querySelectorAll(":is(select, textarea):not([aria-label])")) {
    const parameter = control.closest("[data-param-name]")?.getAttribute("data-param-name");
    control.setAttribute(
      "aria-label",
      parameter ?? (control.matches("textarea") ? "Request body" : "Example"),
    );
  }
  for (const example of document.querySelectorAll("pre.microlight:not([tabindex])"))
    example.setAttribute("tabindex", "0");
}

new MutationObserver(mend).observe(document.body, { childList: true, subtree: true });
