// For the Model page's side panel, the pairs, the statements and the comments: asks before leaving drops what was typed.
"use strict";

const editedForm = document.querySelector("[data-guard-changes]");
if (editedForm) {
  editedForm.addEventListener("input", () => {
    editedForm.toggleAttribute("data-changed", true);
    if (editedForm.elements.distribution?.value) htmx.trigger("#percentiles", "value-typed");
  });
  editedForm.addEventListener("submit", () => editedForm.removeAttribute("data-changed"));
  window.addEventListener("beforeunload", (event) => editedForm.hasAttribute("data-changed") && event.preventDefault());
  editedForm.querySelector(".faulty :is(input, select, textarea), [autofocus]")?.focus();
}

// Saving an element, or posting one comment, leaves the page, and would take another comment's draft with it.
let sentForm = null;
document.addEventListener("submit", (event) => (sentForm = event.target));
window.addEventListener("beforeunload", (event) => {
  const drafts = [...document.querySelectorAll(":is(.thread, .new-comment) textarea")];
  if (drafts.some((draft) => draft.value.trim() && draft.form !== sentForm)) event.preventDefault();
  sentForm = null;
});
