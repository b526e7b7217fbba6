// Saves each answer as it changes. Until the server has it, a copy stays in this browser and is sent again.
"use strict";

const form = document.querySelector("form[data-autosave]");
const saveState = form.querySelector(".save-state");
const TYPING_PAUSE_MS = 400;
const RETRY_MS = 3000;
const PATIENCE_MS = 15000;

const unsaved = new Set();
let sending = false;
let refusal = "";
let timer;

const controlsOf = (question) => [...question.querySelectorAll("[name]")];
const shortName = (control) => control.name.slice(control.name.indexOf("-") + 1);
const isTicked = (control) => control.type === "radio" || control.type === "checkbox";
const sequenceOf = (question) => question.querySelector("[name$='-sequence']");
const basisOf = (question) => question.querySelector("[name$='-basis']").value;

// On a slow line, an expert may answer before this script has arrived.
const wasTouched = (control) => (isTicked(control) ? control.checked !== control.defaultChecked : control.value !== (control.defaultValue ?? control.value));

function valuesOf(question) {
  const set = controlsOf(question).filter((control) => !isTicked(control) || control.checked);
  return Object.fromEntries(set.map((control) => [shortName(control), control.value]));
}

function fill(question, values) {
  for (const control of controlsOf(question)) {
    const value = values[shortName(control)] ?? "";
    if (isTicked(control)) control.checked = control.value === value;
    else control.value = value;
  }
}

// Only the picture is made here. The server says whether the points count.
function drawPoints(question) {
  const boxes = [...question.querySelectorAll(".points input")];
  if (!boxes.length) return;
  const [occurs, doesNot] = boxes.map((box) => Number(box.value.replace(",", ".").replace("%", "")));
  const left = Number((100 - occurs - doesNot).toFixed(6));
  const isBegun = boxes.some((box) => box.value.trim()) && occurs >= 0 && doesNot >= 0;
  const widths = isBegun && left >= 0 ? [occurs, left, doesNot] : [0, 0, 0];
  let x = 0;
  question.querySelectorAll(".mass-bar rect").forEach((part, index) => {
    part.setAttribute("x", `${x}%`);
    part.setAttribute("width", `${widths[index]}%`);
    x += widths[index];
  });
  question.querySelector("[data-left]").textContent = !isBegun ? "–" : left < 0 ? `${-left} too many` : left;
}

// Points and "I can't judge this" are two answers, and the later one stands.
function keepOneAnswer(question, control) {
  if (control.matches(".points input")) question.querySelector("[type=checkbox]").checked = false;
  else if (control.matches("[type=checkbox]:checked")) for (const box of question.querySelectorAll(".points input")) box.value = "";
}

// The preview has no backup, and a browser may refuse storage.
function withBackup(question, use) {
  try {
    return form.dataset.backup && use(`elicitree:${form.dataset.backup}:${question.dataset.question}`);
  } catch {
    return null;
  }
}

function say(text, failed = false) {
  if (!saveState) return;
  saveState.textContent = refusal || text;
  saveState.classList.toggle("failed", failed || Boolean(refusal));
}

// In a long form, an expert who comes back would have to scroll for the place where they stopped.
function pointAhead() {
  const link = form.querySelector("[data-skip-ahead]");
  if (!link) return;
  const open = form.querySelector(".question:not([data-answered])");
  link.href = `#${open?.id ?? "review"}`;
  link.textContent = open ? "Next open" : "To the end";
}

function showFeedback(question, { answered, fault, said_back: saidBack }) {
  question.toggleAttribute("data-answered", answered);
  question.querySelector(".fault").textContent = fault;
  question.querySelector(".said-back").textContent = saidBack;
  if (!saveState) return;
  const count = form.querySelectorAll(".question[data-answered]").length;
  form.querySelector("progress").value = count;
  form.querySelector("[data-answered-count]").textContent = count;
  pointAhead();
}

function changed(question, delay) {
  // One step for each save rather than each key, so that a stale window cannot count its way past a newer one.
  if (!unsaved.has(question) || question.wasSent) sequenceOf(question).value = Number(sequenceOf(question).value) + 1;
  question.wasSent = false;
  withBackup(question, (key) => localStorage.setItem(key, JSON.stringify(valuesOf(question))));
  unsaved.add(question);
  if (!saveState?.classList.contains("failed")) say("Saving…");
  saveAfter(delay);
}

function saveAfter(delay) {
  clearTimeout(timer);
  timer = setTimeout(saveAll, delay);
}

function send(question, values) {
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? form.elements.csrfmiddlewaretoken.value;
  const body = new URLSearchParams({ ...values, question: question.dataset.question, csrfmiddlewaretoken: token });
  return fetch(form.dataset.autosave, { method: "POST", body, signal: AbortSignal.timeout(PATIENCE_MS) });
}

const forget = (question) => withBackup(question, (key) => [localStorage, sessionStorage].forEach((storage) => storage.removeItem(key)));

// A copy from before this round, or before the answer that now counts, is not filled in. The server keeps it to be read.
async function setAside(question, values) {
  const reply = await send(question, values);
  if (reply.status !== 409) return;
  const note = question.querySelector("[data-set-aside]");
  note.textContent = (await reply.json()).set_aside ?? "";
  note.hidden = !note.textContent;
  if (!unsaved.has(question)) forget(question);
}

async function save(question) {
  const values = valuesOf(question);
  question.wasSent = true;
  const reply = await send(question, values);
  if (reply.status === 403 || reply.status === 404) {
    refusal = "Not saved: this browser no longer has the form. Open your link again, and your answers will be sent.";
    unsaved.delete(question);
    return;
  }
  if (reply.status === 409) {
    const { message } = await reply.json();
    refusal = `Not saved. ${message}`;
    question.querySelector(".fault").textContent = message;
    // Further clicks here would count past the newer answer, and overwrite it unseen.
    question.disabled = true;
  } else if (reply.ok) {
    showFeedback(question, await reply.json());
  } else {
    throw new Error(`The server answered ${reply.status}`);
  }
  if (reply.status === 409 || sequenceOf(question).value === values.sequence) {
    unsaved.delete(question);
    withBackup(question, (key) => localStorage.removeItem(key));
    // A reload that began before this save arrived shows the answer before it. This copy goes when the tab closes.
    if (reply.ok) withBackup(question, (key) => sessionStorage.setItem(key, JSON.stringify(values)));
  }
}

async function saveAll() {
  if (sending) return;
  sending = true;
  try {
    while (unsaved.size) await save(unsaved.values().next().value);
    say("Saved");
  } catch {
    say("Not saved yet: the server cannot be reached. Your answers are kept here, and will be sent again.", true);
    saveAfter(RETRY_MS);
  } finally {
    sending = false;
  }
}

for (const question of form.querySelectorAll(".question")) {
  const backup = withBackup(question, (key) => JSON.parse(localStorage.getItem(key) ?? sessionStorage.getItem(key)));
  const isUnsent = backup && Number(backup.sequence) > Number(sequenceOf(question).value);
  const basis = backup?.basis ?? "";
  if (isUnsent && basis === basisOf(question)) {
    fill(question, backup);
    unsaved.add(question);
    saveAfter(0);
  } else if (controlsOf(question).some(wasTouched)) {
    changed(question, 0);
  } else if (isUnsent) {
    // If this fails the copy stays, and the next visit tries again.
    setAside(question, { ...backup, basis }).catch(() => {});
  } else {
    forget(question);
  }
  drawPoints(question);
}
pointAhead();

form.addEventListener("input", ({ target }) => {
  const question = target.closest(".question");
  keepOneAnswer(question, target);
  drawPoints(question);
  changed(question, target.matches("[type=radio], [type=checkbox], select") ? 0 : TYPING_PAUSE_MS);
});
// Enter in a number field would leave the page with the answer half given.
form.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && event.preventDefault());
window.addEventListener("online", () => unsaved.size && saveAfter(0));
document.addEventListener("visibilitychange", () => unsaved.size && saveAll());
