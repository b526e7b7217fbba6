// The search box of a diagram. The server searches, since most of a large study is not on the page.

export function offerSearch(box, { lookUp, choose, say }) {
  const [field, list] = [box.querySelector("input"), box.querySelector("ul")];
  let latest = Promise.resolve();

  function item({ id, name }) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: `${name} ` });
    if (id !== name) button.append(Object.assign(document.createElement("span"), { className: "id", textContent: id }));
    button.addEventListener("click", () => {
      list.hidden = true;
      choose(id, name);
    });
    const row = document.createElement("li");
    row.append(button);
    return row;
  }

  async function search() {
    const words = field.value;
    const reply = words.trim() && (await lookUp(words));
    if (words !== field.value) return;
    list.hidden = !reply;
    if (!reply) return say("");
    const { count, hits } = reply;
    const summary = count ? `${count.toLocaleString("en-GB")} found.` : "Nothing has that label or id.";
    list.replaceChildren(...hits.map(item));
    if (!count || count > hits.length) {
      const textContent = count ? `${summary} Type more to narrow them down.` : summary;
      list.append(Object.assign(document.createElement("li"), { className: "hint", textContent }));
    }
    say(summary);
  }

  field.addEventListener("input", () => (latest = latest.then(search)));
  box.addEventListener("keydown", async (event) => {
    const stops = [field, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      list.hidden = !field.value.trim();
      stops[stops.indexOf(event.target) + step]?.focus();
    } else if (event.key === "Escape") {
      field.focus();
      list.hidden = true;
    } else if (event.key === "Enter" && event.target === field && !event.isComposing) {
      event.preventDefault();
      await latest;
      if (field.value.trim()) list.querySelector("button")?.click();
    }
  });
  // Safari gives a pressed button no focus, so the list would close before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  box.addEventListener("focusout", (event) => box.contains(event.relatedTarget) || (list.hidden = true));
}
