/* global SwaggerUIBundle */
// Highlighting a result of a megabyte would freeze the page, and the validator is an outside service.
SwaggerUIBundle({ url: 'openapi.json', dom_id: '#api', syntaxHighlight: false, validatorUrl: null });
