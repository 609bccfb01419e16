// The timeline's section: its canvases, and the buttons and keys that steer them.

/** @typedef {{name: string, budget: number, frames: number, latency: number, history: RunHistory}} TimedRun */

/** @type {[keys: string[], action: string][]} */
const TIMELINE_HELP = [
  [["Drag", "←", "→"], "pan"],
  [["Ctrl + wheel", "+", "−"], "zoom"],
  [["P", "N"], "frames"],
  [[",", ".", "↑", "↓"], "spans"],
  [["Home"], "whole run"],
];

/** @param {Run[]} runs */
async function showTimeline(runs) {
  if (runs.every((run) => run.history === null)) return;
  const card = el("div", { class: "card timeline" }, "Loading…");
  const intro =
    runs.length > 1
      ? "Engines, CPU, power and bandwidth on one clock. Choose one run for its queues, fences and link."
      : "Engines and CPU, with the power and bandwidth of their work. Arrows are fences and doorbells.";
  addSection("Timeline", "results", intro, card);
  /** @type {TimedRun[]} */
  const timed = [];
  for (const { name, report, history: packed } of runs) {
    const history = packed === null ? null : await unpackHistory(packed);
    if (!history?.start.length) continue;
    timed.push({
      name,
      history,
      budget: report.budget_ms * 1e6,
      frames: report.frames,
      latency: report.latency_ms,
    });
  }
  const missing = runs.filter((run) => run.history === null).length;
  const content = timed.length > 0 ? new TimelinePanel(timed).elements() : ["Nothing ran."];
  card.replaceChildren(...content);
  if (missing > 0)
    card.append(el("p", { class: "note" }, `${missing} more are in --timeline, but not here.`));
}

class TimelinePanel {
  /** @param {TimedRun[]} runs */
  constructor(runs) {
    this.runs = runs;
    /** The slowest on show, whose frames the buttons go by. */
    this.run = runs[0];
    /** The index of the frame that the view was last fitted to. */
    this.fitted = 0;
    const wholes = runs.map((run) => run.history.whole);
    const whole = { from: smallest(wholes.map(({ from }) => from)), to: largest(wholes.map(({ to }) => to)) };
    this.view = new Viewport(whole, () => this.moved());
    this.canvas = new TimelineCanvas(this.view);
    this.framed = runs.every((run) => run.history.frames.length > 0);
    this.overview = this.framed ? new Overview(this.view, this.run) : null;
    this.status = el("output", { class: "note" });
    this.key = el("div");
    for (const surface of this.surfaces()) surface.onKeys(this.keys());
    this.choose(runs);
    if (this.framed) this.showFrame(0);
  }

  /** @returns {Surface[]} */
  surfaces() {
    return this.overview ? [this.overview.surface, this.canvas.surface] : [this.canvas.surface];
  }

  keys() {
    const [zoomIn, zoomOut] = [() => this.view.zoom(0.5), () => this.view.zoom(2)];
    const [back, forward] = [() => this.stepFrame(-1), () => this.stepFrame(1)];
    return {
      "+": zoomIn,
      "=": zoomIn,
      "-": zoomOut,
      ArrowLeft: () => this.view.pan(-0.2),
      ArrowRight: () => this.view.pan(0.2),
      Home: () => this.view.fit(this.view.limits),
      ...(this.framed ? { p: back, P: back, n: forward, N: forward } : {}),
    };
  }

  elements() {
    const [{ runs, view }, names] = [this, this.runs.map((run) => run.name)];
    const chooser = choice("Run", ["All", ...names], 0, (index) =>
      this.choose(index > 0 ? [runs[index - 1]] : runs),
    );
    const frameButtons = [
      button("‹", () => this.stepFrame(-1), { "aria-label": "Previous frame" }),
      button("Frame", () => this.showFrame(this.frameInView())),
      button("›", () => this.stepFrame(1), { "aria-label": "Next frame" }),
      button("Slowest", () => this.showFrame(this.slowestFrame())),
    ];
    const zoomButtons = [
      button("−", () => view.zoom(2), { "aria-label": "Zoom out" }),
      button("+", () => view.zoom(0.5), { "aria-label": "Zoom in" }),
      button("Whole run", () => view.fit(view.limits)),
    ];
    const groups = (this.framed ? [frameButtons, zoomButtons] : [zoomButtons]).map((buttons) =>
      el("div", { class: "group" }, ...buttons),
    );
    return [
      el("div", { class: "tools" }, runs.length > 1 ? chooser : null, this.status, ...groups),
      ...this.surfaces().map((surface) => surface.canvas),
      this.key,
      legend(
        TIMELINE_HELP.map(([keys, action]) => [
          el("span", {}, ...keys.map((key) => el("kbd", {}, key))),
          action,
        ]),
      ),
    ];
  }

  /**
   * The view stays where it is, so that runs can be compared.
   * @param {TimedRun[]} runs
   */
  choose(runs) {
    this.run = runs.reduce((slowest, run) => (run.latency > slowest.latency ? run : slowest));
    this.canvas.show(runs);
    this.overview?.show(this.run);
    const limits = runs.flatMap(timelineLimits).map((limit) => el("li", {}, limit));
    this.key.replaceChildren(timelineLegend(runs), el("ul", { class: "warnings" }, ...limits));
    this.moved();
  }

  moved() {
    hideTip();
    this.status.value = `${duration(this.view.length)} from ${fixed(this.view.from / 1e6, 3)} ms`;
    for (const surface of this.surfaces()) surface.repaint();
  }

  /** The first that starts in the view, or else the last before it. */
  frameInView() {
    const [{ frames }, { from, to }] = [this.run.history, this.view];
    const next = partitionPoint(frames.length, (index) => frames[index].start < from);
    // The margin of a long frame may hold the starts of earlier ones.
    if (frames[this.fitted]?.start >= from && frames[this.fitted].start <= to) return this.fitted;
    return frames[next]?.start <= to ? next : Math.max(0, next - 1);
  }

  slowestFrame() {
    const { frames, longestLatency } = this.run.history;
    return frames.findIndex((frame) => frame.end - frame.start === longestLatency);
  }

  /** @param {1 | -1} by */
  stepFrame(by) {
    this.showFrame(clamp(this.frameInView() + by, 0, this.run.history.frames.length - 1));
  }

  /**
   * Fits the frame as it is in every run in which it arrives at that moment.
   * @param {number} index
   */
  showFrame(index) {
    const from = this.run.history.frames[index].start;
    const twins = this.runs.map((run) => run.history.frames[index]).filter((frame) => frame?.start === from);
    this.fitted = index;
    this.view.fit({ from, to: largest(twins.map((frame) => frame.end)) });
  }
}

/** @param {TimedRun[]} runs */
function timelineLegend(runs) {
  const parts = new Set(["memory"]);
  for (const { history } of runs) {
    history.parts.forEach((part) => parts.add(part.replace("_", " ")));
    if (history.hasTraffic[2]) parts.add("link");
  }
  if (runs.length > 1) parts.delete("dispatch");
  const key = partLegend(Object.keys(PARTS).filter((part) => parts.has(part)));
  key.append(el("li", {}, swatch(partStyle("CPU").color), "CPU, under Active power"));
  const anyLate = runs.some(({ history, budget }) => history.longestLatency > budget);
  if (anyLate) key.append(el("li", {}, swatch(HUES.pink), "Frame over budget"));
  return key;
}

/**
 * What the timeline leaves out of a run.
 * @param {TimedRun} run
 */
function timelineLimits({ name, frames, history: { packed, lanes, frames: kept } }) {
  const part = frames > 0 ? `the first ${fixed(kept.length)} of ${fixed(frames)} frames` : "the beginning";
  return [
    packed.truncated ? `The timeline of ${name} has only ${part}.` : null,
    lanes.length > MOST_LANES ? `Of the ${lanes.length} tracks of ${name}, ${MOST_LANES} are shown.` : null,
  ].filter((limit) => limit !== null);
}
