// Pans and zooms the SVG in a window, by mouse, touch and keyboard. The plain wheel is left to the page.

const GREATEST_SCALE = 3;
export const LEGIBLE_SCALE = 0.72;
// To be seen whole, a drawing may open a little smaller.
export const LEAST_FITTED = 0.62;
const KEY_STEP = 60;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const within = (value, low, high) => Math.min(Math.max(value, low), high);

export class Camera {
  // The point of the drawing that is at the window's top left corner, and the pixels to one unit of the drawing.
  x = 0;
  y = 0;
  scale = 1;

  constructor(frame, onMove) {
    this.frame = frame;
    this.onMove = onMove;
    this.listenToPointers();
    frame.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    frame.addEventListener("keydown", (event) => this.key(event));
    frame.addEventListener("focusin", ({ target }) => {
      if (target !== frame && target.matches(":focus-visible")) this.bringIntoView(target);
    });
  }

  get svg() {
    return this.frame.firstElementChild;
  }

  get size() {
    return { width: Number(this.svg.getAttribute("width")), height: Number(this.svg.getAttribute("height")) };
  }

  get fittingScale() {
    const { width, height } = this.size;
    return Math.min(this.frame.clientWidth / width, this.frame.clientHeight / height, 1.15);
  }

  moveTo({ x = this.x, y = this.y, scale = this.scale } = {}) {
    if (!this.frame.clientWidth) return;
    const [across, down] = [this.frame.clientWidth / scale, this.frame.clientHeight / scale];
    const { width, height } = this.size;
    // Some of the drawing always stays in sight.
    this.x = within(x, Math.min(width, across) / 3 - across, width - Math.min(width, across) / 3);
    this.y = within(y, Math.min(height, down) / 3 - down, height - Math.min(height, down) / 3);
    this.scale = scale;
    this.svg.setAttribute("viewBox", `${this.x} ${this.y} ${across} ${down}`);
    this.keepHeadsInSight();
    this.onMove();
  }

  keepHeadsInSight() {
    const heads = this.svg.querySelector(".heads");
    if (!heads) return;
    heads.removeAttribute("transform");
    const [own, tree] = [heads, heads.parentNode].map((part) => part.getBoundingClientRect());
    const drop = within(this.frame.getBoundingClientRect().top - own.top, 0, tree.height - own.height);
    if (own.height < this.frame.clientHeight / 3) heads.setAttribute("transform", `translate(0 ${drop / this.scale})`);
  }

  pan(right, down) {
    this.moveTo({ x: this.x - right / this.scale, y: this.y - down / this.scale });
  }

  // The place stays still. It is in pixels from the window's corner.
  zoom(factor, left = this.frame.clientWidth / 2, top = this.frame.clientHeight / 2) {
    const scale = within(this.scale * factor, Math.min(this.fittingScale, this.scale, 0.3), GREATEST_SCALE);
    const change = 1 / this.scale - 1 / scale;
    this.moveTo({ x: this.x + left * change, y: this.y + top * change, scale });
  }

  zoomAt(factor, clientX, clientY) {
    const { left, top } = this.frame.getBoundingClientRect();
    this.zoom(factor, clientX - left, clientY - top);
  }

  fit(scale = this.fittingScale) {
    const { width, height } = this.size;
    const [x, y] = [width - this.frame.clientWidth / scale, height - this.frame.clientHeight / scale];
    this.moveTo({ x: x / 2, y: y / 2, scale });
  }

  // All of the drawing if it can then be read, or else the part around `start`.
  open(start) {
    if (this.fittingScale >= LEAST_FITTED) return this.fit();
    const acrossOnly = this.frame.clientWidth / this.size.width;
    this.fit(acrossOnly >= LEAST_FITTED ? Math.min(acrossOnly, 1) : LEGIBLE_SCALE);
    if (start) this.centreOn(start);
  }

  // As near the middle as it gets without showing a void beyond the drawing's edge.
  centreOn(part) {
    const [box, frame] = [part.getBoundingClientRect(), this.frame.getBoundingClientRect()];
    const along = (from, offset, seen, whole) => {
      const spare = whole - seen / this.scale;
      return spare < 0 ? spare / 2 : within(from + offset / this.scale, 0, spare);
    };
    this.moveTo({
      x: along(this.x, (box.left + box.right - frame.left - frame.right) / 2, frame.width, this.size.width),
      y: along(this.y, (box.top + box.bottom - frame.top - frame.bottom) / 2, frame.height, this.size.height),
    });
  }

  sees(part) {
    const [box, frame] = [part.getBoundingClientRect(), this.frame.getBoundingClientRect()];
    return box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
  }

  bringIntoView(part) {
    if (!this.sees(part)) this.centreOn(part);
  }

  makeLegible() {
    if (this.scale < LEGIBLE_SCALE) this.zoom(LEGIBLE_SCALE / this.scale);
  }

  wheel(event) {
    const unit = event.deltaMode ? 16 : 1;
    if (event.ctrlKey || event.metaKey) {
      this.zoomAt(Math.exp(-within(event.deltaY * unit, -25, 25) / 120), event.clientX, event.clientY);
    } else if (document.fullscreenElement) {
      this.pan(-event.deltaX * unit, -event.deltaY * unit);
    } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.pan(-(event.deltaX || event.deltaY) * unit, 0);
    } else return;
    event.preventDefault();
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) this.pan(...ARROWS[event.key].map((direction) => direction * KEY_STEP));
    else if (event.key === "+" || event.key === "=") this.zoom(1.25);
    else if (event.key === "-") this.zoom(0.8);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }

  listenToPointers() {
    const { frame } = this;
    const pointers = new Map();
    let travelled = 0;
    const grip = () => {
      const [one, other = one] = pointers.values();
      return { x: (one.x + other.x) / 2, y: (one.y + other.y) / 2, span: Math.hypot(one.x - other.x, one.y - other.y) };
    };
    frame.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      if (event.isPrimary) {
        pointers.clear();
        travelled = 0;
      }
      pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
    });
    frame.addEventListener("pointermove", (event) => {
      if (!event.buttons) pointers.delete(event.pointerId);
      if (!pointers.has(event.pointerId)) return;
      const before = grip();
      pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
      const after = grip();
      travelled += Math.hypot(after.x - before.x, after.y - before.y);
      if (travelled < 5) return;
      frame.setPointerCapture(event.pointerId);
      frame.classList.add("dragged");
      this.pan(after.x - before.x, after.y - before.y);
      if (before.span && after.span) this.zoomAt(after.span / before.span, after.x, after.y);
    });
    for (const type of ["pointerup", "pointercancel"]) {
      frame.addEventListener(type, (event) => {
        pointers.delete(event.pointerId);
        frame.classList.remove("dragged");
      });
    }
    // The end of a drag is no click on the node under it.
    const swallow = (event) => {
      if (travelled < 5 || !event.detail) return;
      event.preventDefault();
      event.stopPropagation();
    };
    frame.addEventListener("click", swallow, true);
    frame.addEventListener("dragstart", (event) => event.preventDefault());
    const keepFromPage = (event) => event.touches.length > 1 && event.cancelable && event.preventDefault();
    frame.addEventListener("touchmove", keepFromPage, { passive: false });
  }
}
