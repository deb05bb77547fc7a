// Starts Swagger UI, without its online validator: the page talks to this service alone.

/** @type {(options: object) => void} */
const swaggerUi = Reflect.get(window, "SwaggerUIBundle");

swaggerUi({ url: "/openapi.yaml", dom_id: "#reference", validatorUrl: null });
