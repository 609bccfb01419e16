// The timeline's canvas: a ruler, the rows under each other, and the arrows between them.

const RULER_HEIGHT = 24;
const RUN_GAP = 12;
/** A browser refuses a canvas that is much taller than this many rows. */
const MOST_LANES = 64;
/** With more spans in view, arrows would hide them. */
const MOST_SPANS_WITH_ARROWS = 150;

class TimelineCanvas {
  /** @param {Viewport} view */
  constructor(view) {
    this.view = view;
    /** @type {TimedRun[]} */
    this.runs = [];
    /** @type {Scene[]} One for each run, as last painted. */
    this.scenes = [];
    /** @type {(Row & {top: number})[]} */
    this.rows = [];
    /** The keyboard's run. */
    this.current = 0;
    /** @type {number | null} And its span. */
    this.selected = null;
    const description =
      "Timeline of engines and CPU, with power and bandwidth. The keys are listed below it.";
    this.surface = new Surface(
      description,
      () => this.layOut(),
      () => this.paint(),
    );
    const { canvas } = this.surface;
    view.follow(canvas, (x) => (x - this.plot.left) / this.plot.width);
    canvas.addEventListener("pointermove", (event) => event.buttons === 0 && this.hover(event));
    canvas.addEventListener("pointerup", (event) => this.hover(event));
    this.surface.onKeys({
      ",": () => this.step(-1),
      ".": () => this.step(1),
      ArrowUp: () => this.stepRun(-1),
      ArrowDown: () => this.stepRun(1),
    });
  }

  /** @param {TimedRun[]} runs One is shown in full, and several in brief. */
  show(runs) {
    Object.assign(this, { runs, current: 0, selected: null });
    this.surface.repaint();
  }

  get plot() {
    const left = titleWidth(this.surface.width);
    return { left, width: Math.max(1, this.surface.width - left) };
  }

  /**
   * @param {TimedRun} run
   * @returns {Scene}
   */
  sceneOf({ name, history, budget }) {
    const [{ left, width }, view] = [this.plot, { from: this.view.from, to: this.view.to }];
    const perNs = width / (view.to - view.from);
    return {
      surface: this.surface,
      name,
      history,
      budget,
      view,
      left,
      width,
      x: (time) => left + (time - view.from) * perNs,
      time: (x) => view.from + (x - left) / perNs,
      lanes: history.lanes.map((lane) => new LaneView(history, lane, view, width)),
    };
  }

  /** Makes the rows, and returns their height. */
  layOut() {
    this.scenes = this.runs.map((run) => this.sceneOf(run));
    const rows = this.scenes.length > 1 ? rowsSideBySide(this.scenes) : rowsInFull(this.scenes[0]);
    let bottom = RULER_HEIGHT;
    this.rows = rows.map((row, index) => {
      const top = bottom + (row.heads && index > 0 ? RUN_GAP : 0);
      bottom = top + row.height;
      return { ...row, top };
    });
    return bottom;
  }

  paint() {
    const [{ surface }, { left, width }] = [this, this.plot];
    this.paintRuler();
    this.rows.forEach((row) => this.paintTitle(row));
    surface.within(left, 0, width, surface.height, () => {
      this.rows.forEach((row) => row.paint(row.top));
      if (this.scenes.length === 1) this.paintArrows(this.scenes[0]);
      this.paintSelection();
    });
  }

  paintRuler() {
    const [{ surface }, { view, x, width }] = [this, this.scenes[0]];
    const [unit, ns] = view.to - view.from > 5e9 ? ["s", 1e9] : ["ms", 1e6];
    surface.text(`Time (${unit})`, surface.theme.muted, 0, 11);
    for (const { value, label } of ticks(view.from / ns, view.to / ns, width / (view.to > 1e9 ? 85 : 60))) {
      const at = Math.round(x(value * ns));
      surface.box(surface.theme.sunken, at, 4, 1, surface.height);
      if (at + 4 + surface.measure(label) < surface.width)
        surface.text(label, surface.theme.muted, at + 4, 11);
    }
  }

  /** @param {Row & {top: number}} row */
  paintTitle({ title, note, top, height, lane, heads }) {
    const [{ surface }, room, middle] = [this, this.plot.left - 10, top + height / 2 + 1];
    const { text, muted, line, sunken } = surface.theme;
    surface.box(heads ? muted : lane ? sunken : line, 0, top, surface.width, 1);
    const twoLines = !lane && note !== "";
    surface.pen.font = heads ? `bold ${surface.font}` : surface.font;
    surface.text(surface.fit(title, room), text, 0, twoLines ? middle - 7 : middle);
    surface.pen.font = surface.font;
    if (twoLines) surface.text(surface.fit(note, room), muted, 0, middle + 8);
    else if (room > 100 && surface.measure(`${title}  ${note}`) < room)
      surface.text(note, muted, room, middle, "right");
  }

  /**
   * @param {Scene} scene
   * @param {number} span
   */
  rowOf(scene, span) {
    return this.rows.find(
      (row) => row.scene === scene && row.lane?.index === scene.history.packed.track[span],
    );
  }

  /** @param {Scene} scene */
  paintArrows(scene) {
    const [{ pen, theme }, { x, view, lanes, history }] = [this.surface, scene];
    if (lanes.reduce((sum, { count }) => sum + count, 0) > MOST_SPANS_WITH_ARROWS) return;
    Object.assign(pen, { strokeStyle: theme.muted, fillStyle: theme.muted, globalAlpha: 0.6 });
    history.arrowFrom.forEach((from, arrow) => {
      const to = history.arrowTo[arrow];
      if (history.start[to] < view.from || history.start[to] > view.to) return;
      const [source, target] = [this.rowOf(scene, from), this.rowOf(scene, to)];
      if (!source || !target || source === target) return;
      const sign = target.top > source.top ? 1 : -1;
      const [headX, headY] = [
        x(history.start[to]),
        target.top + target.height / 2 - sign * (target.height / 2 - 3),
      ];
      pen.beginPath();
      pen.moveTo(Math.max(0, x(history.end[from])), source.top + source.height / 2);
      pen.lineTo(headX, source.top + source.height / 2);
      pen.lineTo(headX, headY - sign * 5);
      pen.stroke();
      pen.fill(new Path2D(`M${headX} ${headY}l-3 ${-sign * 5}h6z`));
    });
    pen.globalAlpha = 1;
  }

  paintSelection() {
    const [{ pen, theme }, scene, span] = [this.surface, this.scenes[this.current], this.selected];
    const row = span === null ? undefined : this.rowOf(scene, span);
    if (span === null || !row) return;
    const [left, width] = extent(scene, { from: scene.history.start[span], to: scene.history.end[span] });
    Object.assign(pen, { strokeStyle: theme.text, lineWidth: 2 });
    pen.strokeRect(left - 1, row.top + 2.5, width + 2, row.height - 4);
  }

  /** @param {PointerEvent} event */
  hover({ offsetX: x, offsetY: y, clientX, clientY }) {
    const row = this.rows.find(({ top, height }) => y >= top && y < top + height);
    const inPlot = row && x >= row.scene.left && x < row.scene.left + row.scene.width;
    const tip = inPlot ? row.tip(x, y - row.top) : null;
    if (tip) showTip(tip, clientX, clientY);
    else hideTip();
  }

  /** @param {1 | -1} by */
  stepRun(by) {
    Object.assign(this, { current: clamp(this.current + by, 0, this.runs.length - 1), selected: null });
    this.step(1);
  }

  /**
   * Selects the next or the previous span that has a row, or else the first in view.
   * @param {1 | -1} by
   */
  step(by) {
    this.surface.paintNow();
    const [{ view, selected }, scene] = [this, this.scenes[this.current]];
    const { start, end } = scene.history;
    const inView = selected !== null && end[selected] >= view.from && start[selected] <= view.to;
    let span = inView ? selected + by : partitionPoint(start.length, (each) => start[each] < view.from);
    while (span in start && !this.rowOf(scene, span)) span += by;
    const row = this.rowOf(scene, span);
    if (!row) return;
    this.selected = span;
    if (start[span] < view.from || start[span] > view.to) view.centre(start[span]);
    this.surface.paintNow();
    const tip = spanTip(scene.history, span);
    if (this.runs.length > 1) tip.rows.unshift(["In", scene.name]);
    speakTip(tip, this.surface.canvas, this.scenes[0].x(start[span]), row.top + row.height - 8);
  }
}

/** @param {Scene} scene */
const laneRows = (scene) => scene.lanes.slice(0, MOST_LANES).map((inView) => laneRow(scene, inView));

/** @param {Scene} scene */
function rowsInFull(scene) {
  return [
    ...(scene.history.frames.length > 0 ? [frameRow(scene)] : []),
    ...laneRows(scene),
    ...powerRows([scene], 92),
    ...bandwidthRows(scene),
  ];
}

/**
 * @param {Scene[]} scenes
 * @returns {Row[]}
 */
function rowsSideBySide(scenes) {
  const [powers, traffic] = [powerRows(scenes, 44), memoryRows(scenes)];
  return scenes.flatMap((scene, index) => [
    { ...frameRow(scene), title: scene.name, heads: true },
    ...laneRows(scene).filter(({ lane }) => lane?.kind !== "queue"),
    powers[index],
    traffic[index],
  ]);
}

/** @param {number} canvasWidth */
function titleWidth(canvasWidth) {
  return canvasWidth < 560 ? 100 : 180;
}
