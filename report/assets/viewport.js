// The stretch of time on show, and the ways to move it.

const NARROWEST_NS = 100;
/** The room around what the view is fitted to, as a share of that. */
const VIEW_MARGIN = 0.03;

class Viewport {
  /**
   * @param {TimeRange} whole
   * @param {() => void} changed
   */
  constructor({ from, to }, changed) {
    this.limits = { from, to: Math.max(from + (to - from) * (1 + VIEW_MARGIN), from + NARROWEST_NS) };
    this.from = this.limits.from;
    this.to = this.limits.to;
    this.changed = changed;
  }

  get length() {
    return this.to - this.from;
  }

  /**
   * @param {number} from
   * @param {number} length
   */
  set(from, length) {
    const kept = clamp(length, NARROWEST_NS, this.limits.to - this.limits.from);
    this.from = clamp(from, this.limits.from, this.limits.to - kept);
    this.to = this.from + kept;
    this.changed();
  }

  /** @param {TimeRange} range */
  fit({ from, to }) {
    this.set(from - (to - from) * VIEW_MARGIN, (to - from) * (1 + 2 * VIEW_MARGIN));
  }

  /** @param {number} time */
  centre(time) {
    this.set(time - this.length / 2, this.length);
  }

  /** @param {number} share Of the length. */
  pan(share) {
    this.set(this.from + share * this.length, this.length);
  }

  /**
   * @param {number} factor Above 1 is further out.
   * @param {number} pivot The place that stays, from 0 at the left to 1 at the right.
   */
  zoom(factor, pivot = 0.5) {
    const length = Math.max(NARROWEST_NS, this.length * factor);
    this.set(this.from + (this.length - length) * pivot, length);
  }

  /**
   * Lets a drag pan, and the wheel, a pinch or a double click zoom.
   * @param {HTMLCanvasElement} canvas
   * @param {(x: number) => number} shareAt From a place on the canvas to one in the view.
   */
  follow(canvas, shareAt) {
    /** @type {Map<number, number>} Where each pointer that is down was last. */
    const held = new Map();
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      held.set(event.pointerId, shareAt(event.offsetX));
    });
    canvas.addEventListener("lostpointercapture", (event) => held.delete(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      const [before, now] = [held.get(event.pointerId), shareAt(event.offsetX)];
      if (before === undefined) return;
      const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
      held.set(event.pointerId, now);
      if (other === undefined) this.pan(before - now);
      else this.zoom(clamp(Math.abs((before - other) / (now - other)) || 1, 0.5, 2), other);
    });
    canvas.addEventListener("dblclick", (event) => this.zoom(0.25, shareAt(event.offsetX)));
    canvas.addEventListener("wheel", (event) => this.wheel(event, clamp(shareAt(event.offsetX), 0, 1)));
  }

  /**
   * A plain turn of the wheel is left to scroll the page.
   * @param {WheelEvent} event
   * @param {number} pivot
   */
  wheel(event, pivot) {
    if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(clamp(event.deltaY, -40, 40) / 100), pivot);
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan(event.deltaX / 800);
    else return;
    event.preventDefault();
  }
}
