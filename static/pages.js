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
