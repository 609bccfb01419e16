// The rows of the timeline: frames and tracks. Each paints itself and knows its tooltips.

/**
 * One painting of one run.
 * @typedef {object} Scene
 * @property {Surface} surface
 * @property {string} name The run's.
 * @property {RunHistory} history
 * @property {number} budget The latency that a frame may have.
 * @property {TimeRange} view
 * @property {number} left Where the plot begins, after the rows' titles.
 * @property {number} width Of the plot.
 * @property {(time: number) => number} x
 * @property {(x: number) => number} time
 * @property {LaneView[]} lanes
 */

/**
 * @typedef {object} Row
 * @property {Scene} scene
 * @property {string} title
 * @property {string} note What kind of track it is, or the unit.
 * @property {number} height
 * @property {Lane} [lane]
 * @property {boolean} [heads] Whether it begins a run, among several.
 * @property {(top: number) => void} paint
 * @property {(x: number, y: number) => Tip | null} tip `y` counts from the row's top.
 */

const LANE_HEIGHTS = { engine: 24, thread: 24, queue: 18 };
const FRAME_HEIGHT = 16;
/** Items closer than this many pixels, on average, are shown as the share of time that they fill. */
const CROWDED_PX = 3;
/** How far the pointer may be from a thin span. */
const REACH_PX = 3;

/**
 * @param {Scene} scene
 * @param {TimeRange} range
 * @returns {[left: number, width: number]} At least a pixel, and cut to the plot.
 */
function extent({ x, left, width }, { from, to }) {
  const start = Math.max(left - 2, x(from));
  return [start, Math.max(1, Math.min(left + width + 2, x(to)) - start)];
}

/**
 * A box with the first of `labels` that fits in it.
 * @type {(scene: Scene, range: TimeRange, top: number, height: number, color: string, labels: () => string[]) => void}
 */
function paintBlock(scene, range, top, height, color, labels) {
  const [{ surface }, [left, width]] = [scene, extent(scene, range)];
  surface.box(color, left, top, width > 3 ? width - 0.5 : width, height);
  const label = width > 20 && labels().find((text) => surface.measure(text) + 10 < width);
  if (label) surface.text(label, inkOn(color), left + 6, top + height / 2 + 0.5);
}

/**
 * Series on top of each other, as steps.
 * @type {(scene: Scene, series: {color: string, values: Float64Array}[], bottom: number, pixelsPerUnit: number) => void}
 */
function paintStack({ surface: { pen }, left, width }, series, bottom, pixelsPerUnit) {
  const heights = new Float64Array(width);
  const layers = series.map(({ color, values }) => {
    values.forEach((value, pixel) => (heights[pixel] += value * pixelsPerUnit));
    return { color, tops: heights.map((height) => bottom - Math.round(4 * height) / 4) };
  });
  // Each layer reaches the bottom and the lower ones cover it, which leaves no seams.
  for (const { color, tops } of layers.reverse()) {
    pen.fillStyle = color;
    for (let from = 0, to = 1; from < width; to++) {
      if (to < width && tops[to] === tops[from]) continue;
      if (tops[from] < bottom) pen.fillRect(left + from, tops[from], to - from, bottom - tops[from]);
      from = to;
    }
  }
}

/**
 * @param {Scene} scene
 * @returns {Row}
 */
function frameRow(scene) {
  const frames = scene.history.framesIn(scene.view);
  /** @param {Frame} frame */
  const isLate = (frame) => frame.end - frame.start > scene.budget;
  return {
    scene,
    title: "Frames",
    note: "",
    height: Math.max(1, scene.history.frameLanes) * (FRAME_HEIGHT + 2) + 6,
    paint(top) {
      // Late frames go on top, so that one among thousands still shows. So do the oldest of a backlog,
      // which are those being worked on.
      const [late, others] = [frames.filter(isLate), frames.filter((frame) => !isLate(frame))];
      for (const frame of [others, late].flatMap((group) => onePerPixel(scene, group).reverse())) {
        const [range, y] = [{ from: frame.start, to: frame.end }, top + 4 + frame.lane * (FRAME_HEIGHT + 2)];
        const name = `${frame.number}${isLate(frame) ? ", over budget" : ""}`;
        const labels = () => [`frame ${name} · ${duration(frame.end - frame.start)}`, `${frame.number}`];
        paintBlock(
          scene,
          range,
          y,
          FRAME_HEIGHT,
          isLate(frame) ? HUES.pink : partStyle("queued").color,
          labels,
        );
      }
    },
    tip(x, y) {
      const [from, to, lane] = [
        scene.time(x - REACH_PX),
        scene.time(x + REACH_PX),
        (y - 4) / (FRAME_HEIGHT + 2),
      ];
      const frame = frames.find(
        (each) => each.lane === Math.floor(lane) && each.start <= to && each.end >= from,
      );
      return frame ? frameTip(frame) : null;
    },
  };
}

/**
 * @param {Scene} scene
 * @param {Frame[]} frames
 */
function onePerPixel({ x, view }, frames) {
  const reached = Array(MOST_FRAME_LANES).fill(-Infinity);
  return frames.filter(({ lane, end }) => {
    const before = reached[lane];
    reached[lane] = Math.floor(x(Math.min(end, view.to)));
    return reached[lane] !== before;
  });
}

/**
 * @param {Frame} frame
 * @returns {Tip}
 */
function frameTip({ number, start, end }) {
  return {
    title: `Frame ${number}`,
    rows: [
      ["Arrives at", `${fixed(start / 1e6, 3)} ms`],
      ["Latency", duration(end - start)],
    ],
  };
}

/**
 * @param {Scene} scene
 * @param {LaneView} inView
 * @returns {Row}
 */
function laneRow(scene, inView) {
  const [{ history, width }, { lane }] = [scene, inView];
  const height = LANE_HEIGHTS[lane.kind];
  const title = lane.kind === "engine" ? partStyle(lane.name).name : lane.name;
  const crowded = inView.count * CROWDED_PX > width;
  const busy = crowded ? inView.addRates(new Float64Array(width), history.packed.length_ns) : null;
  const spans = crowded ? [] : inView.spans();
  return {
    scene,
    title,
    note: lane.kind === "thread" ? "CPU" : lane.kind,
    height,
    lane,
    paint(top) {
      if (busy) {
        // The least work still gets a pixel.
        const values = busy.map((share) => (share > 0 ? Math.max(1, share * (height - 6)) : 0));
        return paintStack(scene, [{ color: partStyle(lane.part).color, values }], top + height - 3, 1);
      }
      for (const span of spans) {
        const [range, name] = [{ from: history.start[span], to: history.end[span] }, history.nameOf(span)];
        const labels = () => [`${name} · ${duration(range.to - range.from)}`, name];
        paintBlock(scene, range, top + 3.5, height - 6, partStyle(history.partOf(span)).color, labels);
      }
    },
    tip(x) {
      if (busy) return { title, rows: [["Busy", percent(busy[Math.floor(x - scene.left)])]] };
      /** @param {number} span */
      const distance = (span) => Math.max(scene.x(history.start[span]) - x, x - scene.x(history.end[span]));
      const near = spans
        .filter((span) => distance(span) <= REACH_PX)
        .sort((a, b) => distance(a) - distance(b));
      return near.length > 0 ? spanTip(history, near[0]) : null;
    },
  };
}

/**
 * @param {RunHistory} history
 * @param {number} span
 * @returns {Tip}
 */
function spanTip(history, span) {
  const { tracks, track, length_ns, energy_nj, bytes } = history.packed;
  const nj = energy_nj.reduce((sum, column) => sum + column[span], 0);
  /** @type {[string, string | null][]} */
  const rows = [
    ["Frame", history.frameOf[span] >= 0 ? `${history.frameOf[span]}` : null],
    ["Starts at", `${fixed(history.start[span] / 1e6, 3)} ms`],
    ["Takes", duration(length_ns[span])],
    ["Energy", nj > 0 ? energy(nj) : null],
  ];
  bytes.forEach((column, index) =>
    rows.push([TRAFFIC[index].name, column[span] > 0 ? byteSize(column[span]) : null]),
  );
  return {
    title: `${history.nameOf(span)} on ${tracks[track[span]].name}`,
    color: partStyle(history.partOf(span)).color,
    rows: rows.flatMap(([label, value]) => (value === null ? [] : [[label, value]])),
  };
}
