// Starts Swagger UI on this server's own specification.

// Without `validatorUrl: null`, Swagger UI may send the specification's address to an outside validator.
window.SwaggerUIBundle({ url: "openapi.yaml", dom_id: "#api", deepLinking: true, validatorUrl: null });
