// Small conveniences for all pages. Every page works without them.
"use strict";

// data-shown-when="name=a|b" shows an element while its form's field has one of those values. & joins two.
function showChosenParts() {
  for (const part of document.querySelectorAll("[data-shown-when]")) {
    const holds = (condition) => {
      const [name, values] = condition.split("=");
      return values.split("|").includes(part.closest("form").elements[name].value);
    };
    part.hidden = !part.dataset.shownWhen.split("&").every(holds) && !part.querySelector(".faulty");
  }
  // data-shown-for-files=".a .b" shows it while a chosen file has one of those endings.
  for (const part of document.querySelectorAll("[data-shown-for-files]")) {
    const names = [...part.closest("form").elements.file.files].map((file) => file.name.toLowerCase());
    part.hidden = !part.dataset.shownForFiles.split(" ").some((ending) => names.some((name) => name.endsWith(ending)));
  }
}

async function copy(button) {
  const field = document.getElementById(button.dataset.copy);
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    button.textContent = "Copied";
  } catch {
    // Browsers offer the clipboard only over HTTPS and on localhost.
    button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  }
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!menu.contains(except)) menu.open = false;
  }
}

showChosenParts();
document.addEventListener("change", showChosenParts);
document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus(null));
document.addEventListener("click", (event) => {
  closeMenus(event.target);
  const button = event.target.closest("[data-copy]");
  if (button) copy(button);
});

// A page that updates itself keeps open what the reader opened, and tells a screen reader what changed.
let opened = [];
document.addEventListener("htmx:beforeSwap", () => {
  opened = [...document.querySelectorAll("details[id][open]")].map((details) => details.id);
});
document.addEventListener("htmx:afterSwap", () => {
  for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
  showChosenParts();
  const news = document.querySelector("[data-announce]")?.innerText;
  const announcer = document.getElementById("announcer");
  if (news && news !== announcer.textContent) announcer.textContent = news;
});

// When the session ends under an open page, the page gives way to the sign-in form, unless that would lose something.
const signedOut = document.getElementById("signed-out");
let hasTyped = Boolean(document.querySelector("[data-changed], .faulty"));
document.addEventListener("input", ({ target }) => (hasTyped ||= target.form?.getAttribute("method") === "post"));
document.addEventListener("signed-out", () => {
  if (hasTyped) signedOut.hidden = false;
  else location.reload();
});

// Signing in, in another tab, has outdated this page's token. The server's refusal brings a new one.
document.addEventListener("token-outdated", ({ detail }) => {
  for (const field of document.getElementsByName("csrfmiddlewaretoken")) field.value = detail.token;
});
document.addEventListener("htmx:afterRequest", ({ detail: { successful, xhr, requestConfig: sent } }) => {
  if (successful && signedOut) signedOut.hidden = true;
  if (xhr?.getResponseHeader("HX-Trigger")?.includes("token-outdated") && !sent.headers["Is-Second-Try"]) {
    const options = { source: sent.elt, event: sent.triggeringEvent, headers: { "Is-Second-Try": "true" } };
    // Once htmx is done with the first.
    setTimeout(() => htmx.ajax(sent.verb, sent.path, options));
  }
});

// Back loads the page afresh, and the browser would fill in a sent form again, ready to be sent as a new one.
document.addEventListener("submit", ({ target: form, defaultPrevented }) => {
  const isSent = form.getAttribute("method") === "post" && !defaultPrevented;
  if (!isSent || form.querySelector("[type=password]")) return;
  for (const field of form.elements) field.setAttribute("autocomplete", "off");
});
