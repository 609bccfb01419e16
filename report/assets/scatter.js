// A scatter plot whose points can be reached by pointer and by keyboard.

/**
 * @typedef {object} Point
 * @property {number} x
 * @property {number} y
 * @property {number} series An index into `MARKERS`.
 * @property {boolean} strong
 * @property {() => Tip} tip
 */

/** @typedef {{title: string, low: number, high: number, log: boolean}} Axis */

/** Series differ in shape as well as in colour. The outlines are SVG paths about the origin. */
const MARKERS = [
  [HUES.blue, "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0"],
  [HUES.orange, "M-.9-.9h1.8v1.8h-1.8z"],
  [HUES.green, "M0-1.25l1.2 2.1h-2.4z"],
  [HUES.pink, "M0-1.3l1.2 1.3l-1.2 1.3l-1.2-1.3z"],
  [HUES.vermilion, "M0 1.25l1.2-2.1h-2.4z"],
  [HUES.sky, "M-.4-1.2h.8v.8h.8v.8h-.8v.8h-.8v-.8h-.8v-.8h.8z"],
  [HUES.indigo, "M-1.25 0l2.1-1.2v2.4z"],
  [HUES.grey, "M1.25 0l-2.1-1.2v2.4z"],
].map(([color, outline]) => ({ color, outline, path: new Path2D(outline) }));

/** Values that span more than this ratio get a logarithmic axis. */
const LINEAR_RATIO = 20;
const POINT_REACH_PX = 14;

/** @param {number} series */
function markerIcon(series) {
  const { color, outline } = MARKERS[series];
  const [icon, shape] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  icon.setAttribute("viewBox", "-1.4 -1.4 2.8 2.8");
  icon.setAttribute("class", "swatch");
  shape.setAttribute("d", outline);
  shape.setAttribute("fill", color);
  icon.append(shape);
  return icon;
}

/**
 * An axis with room around the values.
 * @param {string} title
 * @param {number[]} values
 * @returns {Axis}
 */
function axisFor(title, values) {
  const [low, high] = [smallest(values), largest(values)];
  if (low > 0 && high > low * LINEAR_RATIO) {
    const margin = (high / low) ** 0.05;
    return { title: `${title}, log scale`, low: low / margin, high: high * margin, log: true };
  }
  const margin = Math.max((high - low) * 0.07, Math.abs(high) * 0.002) || 1;
  return { title, low: low - margin, high: high + margin, log: false };
}

/**
 * @param {Axis} axis
 * @param {number} most
 * @returns {Tick[]}
 */
function axisTicks({ low, high, log }, most) {
  if (!log) return ticks(low, high, most);
  const [first, decades] = [Math.floor(Math.log10(low)), Math.log10(high / low)];
  const steps = 3 * decades <= most + 1 ? [1, 2, 5] : [1];
  const powers = Array.from({ length: Math.ceil(decades) + 1 }, (_, index) => 10 ** (first + index));
  const kept = powers.filter((_, index) => index % Math.ceil(decades / most) === 0);
  const values = kept.flatMap((decade) => steps.map((step) => step * decade));
  return values
    .filter((value) => value >= low && value <= high)
    .map((value) => ({ value, label: figure(value, 1) }));
}

class Scatter {
  /**
   * @param {string} description
   * @param {[Axis, Axis]} axes
   * @param {Point[]} points The arrow keys go through them in this order.
   * @param {[number, number][]} guide The corners of a line that goes under the points.
   */
  constructor(description, axes, points, guide) {
    this.axes = axes;
    this.points = points;
    this.guide = guide;
    this.selected = -1;
    this.plot = { left: 0, top: 28, right: 0, bottom: 0 };
    /** @param {number} width */
    const heightFor = (width) => clamp(Math.round(width * 0.75), 280, 440);
    this.surface = new Surface(`${description} Arrow keys go through the points.`, heightFor, () =>
      this.paint(),
    );
    this.surface.onKeys({ ArrowLeft: () => this.step(-1), ArrowRight: () => this.step(1) });
    const { canvas } = this.surface;
    canvas.addEventListener("pointermove", (event) => this.hover(event));
    canvas.addEventListener("pointerdown", (event) => this.hover(event));
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {[number, number]}
   */
  place(x, y) {
    /** @type {(axis: Axis, value: number) => number} */
    const share = ({ low, high, log }, value) =>
      log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
    const { left, top, right, bottom } = this.plot;
    return [left + share(this.axes[0], x) * (right - left), bottom - share(this.axes[1], y) * (bottom - top)];
  }

  paint() {
    const { pen, theme } = this.surface;
    this.paintAxes();
    Object.assign(pen, { strokeStyle: theme.muted, lineWidth: 1.25 });
    pen.beginPath();
    this.guide.forEach((corner) => pen.lineTo(...this.place(...corner)));
    pen.stroke();
    this.points.filter((point) => !point.strong).forEach((point) => this.paintPoint(point));
    this.points.filter((point) => point.strong).forEach((point) => this.paintPoint(point));
    const point = this.points[this.selected];
    if (!point) return;
    Object.assign(pen, { strokeStyle: theme.text, lineWidth: 2 });
    pen.beginPath();
    pen.arc(...this.place(point.x, point.y), 11, 0, 2 * Math.PI);
    pen.stroke();
  }

  paintAxes() {
    const [{ surface }, [across, up]] = [this, this.axes];
    const { text, muted, line, sunken } = surface.theme;
    const rising = axisTicks(up, surface.height / 55);
    const left = 10 + Math.ceil(largest([20, ...rising.map(({ label }) => surface.measure(label))]));
    const { top, right, bottom } = Object.assign(this.plot, {
      left,
      right: surface.width - 1,
      bottom: surface.height - 44,
    });
    for (const { value, label } of rising) {
      const y = Math.round(this.place(across.low, value)[1]);
      surface.box(sunken, left, y, right - left, 1);
      surface.text(label, muted, left - 8, y, "right");
    }
    const spacing = surface.measure(figure(across.high)) + 28;
    for (const { value, label } of axisTicks(across, Math.min(12, (right - left) / spacing))) {
      const x = Math.round(this.place(value, up.low)[0]);
      surface.box(sunken, x, top, 1, bottom - top);
      surface.text(label, muted, Math.min(x, right - surface.measure(label) / 2), bottom + 14, "center");
    }
    surface.box(line, left, top, 1, bottom - top);
    surface.box(line, left, bottom, right - left, 1);
    surface.text(up.title, text, 0, 10);
    surface.text(across.title, text, right, bottom + 35, "right");
  }

  /** @param {Point} point */
  paintPoint({ x, y, series, strong }) {
    const [{ pen, theme }, { color, path }] = [this.surface, MARKERS[series]];
    const radius = strong ? 5.5 : this.points.length > 2000 ? 2 : 4;
    pen.save();
    pen.translate(...this.place(x, y));
    pen.scale(radius, radius);
    Object.assign(pen, {
      fillStyle: color,
      strokeStyle: theme.text,
      lineWidth: 0.22,
      globalAlpha: strong ? 1 : 0.7,
    });
    pen.fill(path);
    if (strong) pen.stroke(path);
    pen.restore();
  }

  /** @param {PointerEvent} event */
  hover({ offsetX, offsetY, clientX, clientY }) {
    const distances = this.points.map((point) => {
      const [x, y] = this.place(point.x, point.y);
      return Math.hypot(x - offsetX, y - offsetY);
    });
    const nearest = smallest(distances);
    if (nearest > POINT_REACH_PX) return hideTip();
    showTip(this.points[distances.indexOf(nearest)].tip(), clientX, clientY);
  }

  /** @param {1 | -1} by */
  step(by) {
    this.selected = clamp(this.selected + by, 0, this.points.length - 1);
    const { x, y, tip } = this.points[this.selected];
    this.surface.repaint();
    speakTip(tip(), this.surface.canvas, ...this.place(x, y));
  }
}
