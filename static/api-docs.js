"use strict";

(() => {
  const routes = document.getElementById("routes");
  SwaggerUIBundle({
    domNode: routes,
    url: routes.dataset.schema,
    // Or it would send the schema's address to a validator on the internet.
    validatorUrl: null,
    // Colouring the results of a large study would stall the browser.
    syntaxHighlight: false,
    defaultModelsExpandDepth: -1,
    requestInterceptor(request) {
      if (!["GET", undefined].includes(request.method) && !request.headers.Authorization) {
        request.headers["X-CSRFToken"] = routes.dataset.csrf;
      }
      return request;
    },
  });
  // Swagger UI gives this field no label.
  new MutationObserver(() => {
    for (const field of routes.querySelectorAll("textarea:not([aria-label])")) field.ariaLabel = "Request body";
  }).observe(routes, { childList: true, subtree: true });
})();
