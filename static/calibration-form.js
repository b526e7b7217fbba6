// Until the server has the estimates, a copy stays in this browser, and a failed send leaves the page as it is.
"use strict";

const form = document.querySelector("form[data-backup]");
const unsent = form.querySelector("[data-unsent]");
const button = form.querySelector("button");
const controls = [...form.querySelectorAll(".question input")];
const PATIENCE_MS = 15000;

const isTick = (control) => control.type === "checkbox";
const valueOf = (control) => (isTick(control) ? (control.checked ? "on" : "") : control.value);

// A browser may refuse storage.
function withBackup(control, use) {
  try {
    return use(`elicitree:${form.dataset.backup}:calibration:${control.name}`);
  } catch {
    return null;
  }
}

const keep = (control) => withBackup(control, (key) => localStorage.setItem(key, valueOf(control)));

for (const control of controls) {
  const kept = withBackup(control, (key) => localStorage.getItem(key));
  // What the server sent back, or was typed before this script arrived, is newer than the copy.
  if (valueOf(control)) keep(control);
  else if (kept && isTick(control)) control.checked = true;
  else if (kept) control.value = kept;
}

form.addEventListener("input", ({ target }) => {
  const tick = target.closest(".question").querySelector("[type=checkbox]");
  if (target !== tick) tick.checked = false;
  keep(target);
  keep(tick);
});

// Answers are final, so Enter in a field must not send them.
form.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && event.preventDefault());

function sayUnsent(text) {
  unsent.hidden = false;
  unsent.textContent = `Not submitted yet: ${text}`;
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  button.disabled = true;
  const token = form.elements.csrfmiddlewaretoken;
  token.value = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? token.value;
  try {
    const body = new URLSearchParams(new FormData(form));
    const reply = await fetch(location.pathname, { method: "POST", body, signal: AbortSignal.timeout(PATIENCE_MS) });
    if (reply.redirected) {
      const isTaken = !reply.url.endsWith(form.dataset.consent);
      if (isTaken) for (const control of controls) withBackup(control, (key) => localStorage.removeItem(key));
      location.replace(reply.url);
    } else if (reply.ok) {
      // The server has found a fault. Sent the ordinary way, the form comes back with it marked.
      form.submit();
    } else if (reply.status >= 500) {
      sayUnsent("the server has a fault. Your numbers are kept here. Try again in a moment.");
    } else {
      sayUnsent("this browser no longer has the form. Open your link again, and your numbers will be there.");
    }
  } catch {
    sayUnsent("the server cannot be reached. Your numbers are kept here. Try again when you are back online.");
  } finally {
    button.disabled = false;
  }
});
