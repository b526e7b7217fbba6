// Brings a diagram to life. The server lays it out, so folding or changing the sheet asks for a new drawing.
import { Camera, LEAST_FITTED, LEGIBLE_SCALE } from "./diagram-camera.js";
import { offerSearch } from "./diagram-search.js";

// The folds travel in the address, which proxies limit.
const LONGEST_FOLDS = 5000;
// What every browser's canvas can hold.
const MOST_PIXELS = 16e6;
const LONGEST_SIDE = 16000;

// The stylesheet comes with the diagram. A copy in the head outlasts a swap, and nothing is measured before it applies.
const styled = new Promise((done) => {
  const link = { rel: "stylesheet", href: new URL("diagram.css", import.meta.url), onload: done, onerror: done };
  document.head.append(Object.assign(document.createElement("link"), link));
});

class Viewer {
  requests = 0;
  // The window's width when the view was last fitted to it.
  width = 0;

  constructor(root) {
    this.root = root;
    this.frame = root.querySelector(".diagram-window");
    this.sheets = root.querySelector("select");
    this.file = root.querySelector("[data-file]");
    this.state = { ...JSON.parse(root.dataset.state), detail: "", found: "" };
    this.camera = new Camera(this.frame, () => this.remember());
    this.listen();
    this.start();
  }

  get inEditor() {
    return this.root.classList.contains("model");
  }

  // What the page has chosen, whichever run it shows.
  get subject() {
    const query = new URLSearchParams(this.root.dataset.query);
    return `${query.get("selected")} ${query.get("cut_set")}`;
  }

  get marked() {
    return this.all(".node:has(> .ring)");
  }

  all(selector) {
    return [...this.frame.querySelectorAll(selector)];
  }

  async start() {
    await styled;
    const before = this.recall();
    const reveal = this.inEditor || before?.subject !== this.subject;
    const { sheet, folds, detail } = before?.state ?? this.state;
    if (sheet !== this.state.sheet || detail || JSON.stringify(folds) !== JSON.stringify(this.state.folds)) {
      this.frame.classList.add("restoring");
      await this.redraw({ sheet, folds, detail }, reveal);
      this.frame.classList.remove("restoring");
    }
    // A sequence adds lines to its barriers, and the window's former height would cut the drawing off.
    const fits = this.inEditor || !reveal || before?.drawnHeight === this.camera.size.height;
    if (fits && before?.state.sheet === this.state.sheet && before.width === this.frame.clientWidth) {
      this.width = before.width;
      this.setHeight(before.height);
      this.camera.moveTo(before.camera);
      if (reveal) this.showChosen();
    } else this.open();
    this.root.dataset.ready = "";
    this.remember();
    new ResizeObserver(() => requestAnimationFrame(() => this.resized())).observe(this.frame);
  }

  open() {
    const { width, height } = this.camera.size;
    // What can be read at the window's width is shown whole, and the page does the scrolling.
    const across = Math.min(this.frame.clientWidth / width, 1);
    const [scale, tallest] = across >= LEAST_FITTED ? [across, 1400] : [LEGIBLE_SCALE, 480];
    this.setHeight(Math.min(Math.max(height * scale + 4, 240), tallest));
    this.width = this.frame.clientWidth;
    this.camera.open(this.frame.querySelector(".leading") ?? this.frame.querySelector(".node"));
    this.showChosen();
  }

  resized() {
    // A window that is hidden, swapped out or squeezed for a moment keeps its view.
    if (this.frame.clientWidth < 100) return;
    if (this.width && this.width !== this.frame.clientWidth) this.open();
    else this.camera.moveTo();
    this.width = this.frame.clientWidth;
  }

  setHeight(pixels) {
    if (!this.inEditor) this.frame.style.height = `${Math.round(pixels)}px`;
  }

  showChosen() {
    // The last of a cut set's nodes is an event, and its gate is close by.
    const showsCutSet = !this.state.found && this.all(".lit.leading").length;
    // A bow-tie's sequence is read from its threat on.
    const start = this.state.found ? [] : this.all(".start .node.lit").slice(0, 1);
    const chosen = start.length ? start : showsCutSet ? this.all(".node.lit").slice(-1) : this.marked;
    if (chosen.length && !chosen.some((node) => this.camera.sees(node))) this.camera.centreOn(chosen[0]);
  }

  recall() {
    try {
      return JSON.parse(sessionStorage.getItem(this.root.dataset.memory));
    } catch {
      return null;
    }
  }

  remember() {
    if (!("ready" in this.root.dataset) || document.fullscreenElement) return;
    const { x, y, scale } = this.camera;
    const size = { width: this.frame.clientWidth, height: this.frame.offsetHeight, drawnHeight: this.camera.size.height };
    const memory = { state: this.state, subject: this.subject, camera: { x, y, scale }, ...size };
    try {
      sessionStorage.setItem(this.root.dataset.memory, JSON.stringify(memory));
    } catch {
      // Where storage is off, each page starts afresh.
    }
  }

  say(words) {
    this.root.querySelector(".diagram-status").textContent = words;
  }

  query({ sheet, folds, detail, found }, reveal) {
    const recent = Object.entries(folds);
    const written = () => JSON.stringify(Object.fromEntries(recent));
    while (encodeURIComponent(written()).length > LONGEST_FOLDS) recent.shift();
    const own = new URLSearchParams({ sheet, folds: written(), detail, found, reveal: reveal ? "yes" : "no" });
    return `?${this.root.dataset.query}&${own}`;
  }

  async ask(address) {
    try {
      const reply = await fetch(address);
      if (reply.ok) return await reply.json();
    } catch {
      // The connection failed, or the reply is the sign-in page.
    }
    this.say("The server did not answer. Try again, or reload the page.");
    return null;
  }

  // Whether the drawing was replaced. Of two requests, only the later one counts.
  async redraw(changes, reveal = false) {
    const [state, request] = [{ ...this.state, ...changes }, ++this.requests];
    this.frame.setAttribute("aria-busy", "true");
    const reply = await this.ask(this.root.dataset.draw + this.query(state, reveal));
    if (request !== this.requests) return false;
    this.frame.removeAttribute("aria-busy");
    if (!reply) {
      this.sheets.value = this.state.sheet;
      return false;
    }
    this.state = { ...state, sheet: reply.sheet, folds: reply.folds };
    this.frame.innerHTML = reply.svg;
    this.sheets.replaceChildren(...reply.sheets.map(({ id, name }) => new Option(name, id, false, id === reply.sheet)));
    this.sheets.hidden = reply.sheets.length < 2;
    this.file.search = this.query(this.state, false);
    this.say("");
    this.camera.moveTo();
    return true;
  }

  // The button that was pressed stays where it is on the screen.
  async fold(button) {
    const { fold, show } = button.dataset;
    const before = button.getBoundingClientRect();
    const isMore = button.matches("[data-more]");
    if (!(await this.redraw({ folds: { ...this.state.folds, [fold]: Number(show) } }))) return;
    const same = this.all("[data-fold]").filter((one) => one.dataset.fold === fold);
    const next = same.find((one) => one.matches("[data-more]") === isMore) ?? same[0];
    if (next && !isMore && !button.closest(".branches")) {
      const after = next.getBoundingClientRect();
      this.camera.pan((before.left + before.right - after.left - after.right) / 2, before.top - after.top);
    }
    if (next) this.camera.bringIntoView(next);
    (next ?? this.frame).focus({ preventScroll: true });
  }

  async find(id, name) {
    const { sheet } = this.state;
    if (!(await this.redraw({ found: id }, true))) return;
    if (sheet !== this.state.sheet) this.open();
    const { marked } = this;
    this.camera.makeLegible();
    if (marked.length) this.camera.centreOn(marked[0]);
    (marked[0]?.matches("a") ? marked[0] : this.frame).focus({ preventScroll: true });
    if (name) this.say(`${name} is marked${marked.length > 1 ? ` in ${marked.length} places` : ""}.`);
  }

  async reopen(changes, reveal = false) {
    if (await this.redraw({ found: "", ...changes }, reveal)) this.open();
  }

  async press(button) {
    if ("fold" in button.dataset) return this.fold(button);
    if ("find" in button.dataset) return this.find(button.dataset.find);
    await this.reopen({ sheet: button.dataset.sheet });
    this.frame.focus({ preventScroll: true });
  }

  async savePng() {
    const picture = new Image();
    picture.src = this.file.href;
    try {
      const [reply] = await Promise.all([fetch(this.file.href, { method: "HEAD" }), picture.decode()]);
      const { naturalWidth: width, naturalHeight: height } = picture;
      const scale = Math.min(2, Math.sqrt(MOST_PIXELS / width / height), LONGEST_SIDE / Math.max(width, height));
      const canvas = Object.assign(document.createElement("canvas"), { width: width * scale, height: height * scale });
      canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
      const href = URL.createObjectURL(await new Promise((done) => canvas.toBlob(done)));
      const name = reply.headers.get("Content-Disposition").match(/([^"']+)\.svg/)[1];
      Object.assign(document.createElement("a"), { href, download: `${decodeURIComponent(name)}.png` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      this.say(scale < 0.7 ? "The picture had to be made small. Fold some of the tree, or download it as SVG." : "");
    } catch {
      this.say("The picture could not be made. Try again, or download it as SVG.");
    }
  }

  listen() {
    const { root, frame, camera } = this;
    const actions = {
      zoomIn: () => camera.zoom(1.25),
      zoomOut: () => camera.zoom(0.8),
      fit: () => camera.fit(),
      foldAll: () => this.reopen({ folds: {}, detail: "least" }),
      unfoldAll: async () => {
        await this.reopen({ folds: {}, detail: "most" });
        if (frame.querySelector("[data-fold]:not([data-show='0'])")) this.say("It is too large to unfold all at once.");
      },
      reset: () => this.reopen({ folds: {}, detail: "", sheet: "" }, true),
      fullScreen: () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()),
      savePng: () => this.savePng(),
    };
    root.querySelector("[data-do=fullScreen]").parentNode.hidden = !document.fullscreenEnabled;
    root.addEventListener("click", ({ target }) => {
      const menu = target.closest(".menu li")?.closest(".menu");
      if (menu) {
        menu.open = false;
        menu.firstElementChild.focus();
      }
      actions[target.closest("[data-do]")?.dataset.do]?.();
      const button = target.closest("svg [role=button]");
      if (button) this.press(button);
    });
    frame.addEventListener("keydown", (event) => {
      if (!["Enter", " "].includes(event.key) || !event.target.matches("[role=button]")) return;
      event.preventDefault();
      this.press(event.target);
    });
    this.sheets.addEventListener("change", () => this.reopen({ sheet: this.sheets.value }));
    offerSearch(root.querySelector(".diagram-search"), {
      lookUp: (words) => this.ask(`${root.dataset.search}?${root.dataset.query}&${new URLSearchParams({ words })}`),
      choose: (id, name) => this.find(id, name),
      say: (words) => this.say(words),
    });
  }
}

const viewers = new WeakMap();
const roots = () => [...document.querySelectorAll(".diagram")];

function startAll() {
  for (const root of roots()) if (!viewers.has(root)) viewers.set(root, new Viewer(root));
}

startAll();
document.addEventListener("htmx:afterSettle", startAll);
addEventListener("beforeprint", () => {
  for (const { camera } of roots().map((root) => viewers.get(root))) {
    camera.svg.setAttribute("viewBox", `0 0 ${camera.size.width} ${camera.size.height}`);
  }
});
addEventListener("afterprint", () => roots().forEach((root) => viewers.get(root).camera.moveTo()));
