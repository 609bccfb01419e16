// A canvas that is sharp on any screen, and repaints when its width or the theme changes.

class Surface {
  /**
   * @param {string} description What it shows, and the keys that it takes.
   * @param {(width: number) => number} heightFor
   * @param {() => void} paint
   */
  constructor(description, heightFor, paint) {
    this.canvas = el("canvas", { tabindex: "0", role: "application", "aria-label": description });
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.theme = currentTheme();
    this.font = `11.5px ${getComputedStyle(document.body).fontFamily}`;
    this.heightFor = heightFor;
    this.paint = paint;
    this.width = 0;
    this.height = 0;
    this.pending = false;
    new ResizeObserver(() => this.canvas.clientWidth !== this.width && this.repaint()).observe(this.canvas);
    addEventListener("themechange", () => {
      this.theme = currentTheme();
      this.repaint();
    });
    ["pointerleave", "blur"].forEach((type) => this.canvas.addEventListener(type, hideTip));
  }

  /** Any number of calls before the screen's next frame paint once. */
  repaint() {
    if (!this.pending) requestAnimationFrame(() => this.paintNow());
    this.pending = true;
  }

  paintNow() {
    this.pending = false;
    this.width = this.canvas.clientWidth;
    if (this.width === 0) return;
    this.height = this.heightFor(this.width);
    this.canvas.style.height = `${this.height}px`;
    this.canvas.width = Math.round(this.width * devicePixelRatio);
    this.canvas.height = Math.round(this.height * devicePixelRatio);
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = this.font;
    this.pen.textBaseline = "middle";
    this.paint();
  }

  /** @type {(color: string, x: number, y: number, width: number, height: number) => void} */
  box(color, x, y, width, height) {
    this.pen.fillStyle = color;
    this.pen.fillRect(x, y, width, height);
  }

  /** @type {(text: string, color: string, x: number, y: number, align?: CanvasTextAlign) => void} */
  text(text, color, x, y, align = "left") {
    this.pen.fillStyle = color;
    this.pen.textAlign = align;
    this.pen.fillText(text, x, y);
  }

  /** @param {string} text */
  measure(text) {
    return this.pen.measureText(text).width;
  }

  /**
   * The text, cut short to fit.
   * @param {string} text
   * @param {number} room
   */
  fit(text, room) {
    if (this.measure(text) <= room) return text;
    const kept = partitionPoint(text.length, (last) => this.measure(`${text.slice(0, last + 1)}…`) <= room);
    return `${text.slice(0, kept)}…`;
  }

  /** @type {(x: number, y: number, width: number, height: number, paint: () => void) => void} */
  within(x, y, width, height, paint) {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(x, y, width, height);
    this.pen.clip();
    paint();
    this.pen.restore();
  }

  /** @param {Record<string, () => void>} actions By the name of the key. */
  onKeys(actions) {
    this.canvas.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
      event.preventDefault();
      actions[event.key]();
    });
  }
}
