// A sweep: the Pareto plot, and the table of designs.

const MOST_TABLE_ROWS = 500;

/**
 * What is plotted against latency.
 * @typedef {{name: string, title: string, of: (design: Design) => number}} Cost
 * @type {Cost[]}
 */
const COSTS = [
  { name: "Energy", title: "Energy a frame, with standby (mJ)", of: (design) => design.total_energy_mj },
  { name: "Area", title: "Area (mm²)", of: (design) => design.area_mm2 },
];

/** @param {Sweep} sweep */
function showSweep({ keys, designs }) {
  const sorted = designs.toSorted(
    (a, b) => a.latency_ms - b.latency_ms || a.total_energy_mj - b.total_energy_mj,
  );
  const front = sorted.filter((design) => design.pareto);
  const titles = ["path", ...keys];
  const intro =
    front.length > 0
      ? "Lower left is better. An outlined design holds the frame rate, and no other beats it in latency, energy and area."
      : "Lower left is better.";
  const plots = COSTS.map((cost) => paretoPlot(titles, front, sorted, cost));
  addSection("Pareto plot", "results", intro, ...plots);
  addSection("Designs", "results", "By rising latency.", designTables(titles, front, sorted));
}

/** @param {Design} design */
const coordinates = (design) => [design.path, ...design.values];

/**
 * @param {string[]} titles Those of the coordinates.
 * @param {Design[]} front
 * @param {Design[]} all
 * @param {Cost} cost
 */
function paretoPlot(titles, front, all, cost) {
  const designs = [...front, ...all.filter((design) => !design.pareto)];
  const points = designs.map((design) => ({
    x: design.latency_ms,
    y: cost.of(design),
    series: 0,
    strong: design.pareto === true,
    tip: () => designTip(titles, design),
  }));
  /** @type {[Axis, Axis]} */
  const axes = [
    axisFor(
      "Latency (ms)",
      points.map(({ x }) => x),
    ),
    axisFor(
      cost.title,
      points.map(({ y }) => y),
    ),
  ];
  const scatter = new Scatter(
    `${cost.name} against latency, the front first.`,
    axes,
    points,
    staircase(points.slice(0, front.length), axes),
  );

  const order = new Intl.Collator("en", { numeric: true }).compare;
  const groupings = titles
    .map((title, axis) => ({
      title,
      axis,
      values: [...new Set(all.map((design) => coordinates(design)[axis]))],
    }))
    .filter(({ values }) => values.length > 1 && values.length <= MARKERS.length);
  const key = el("div");
  /** @param {number} index */
  const groupBy = (index) => {
    const { axis, values } = groupings[index];
    values.sort((a, b) => Number(a) - Number(b) || order(a, b));
    designs.forEach((design, point) => (points[point].series = values.indexOf(coordinates(design)[axis])));
    key.replaceChildren(legend(values.map((value, series) => [markerIcon(series), value])));
    scatter.surface.repaint();
  };
  if (groupings.length === 0) return el("div", { class: "card" }, scatter.surface.canvas);
  groupBy(0);
  const chooser = choice(
    "Mark by",
    groupings.map(({ title }) => title),
    0,
    groupBy,
  );
  const tools = el("div", { class: "tools" }, el("span", { class: "note" }, "Mark by"), chooser, key);
  return el("div", { class: "card" }, tools, scatter.surface.canvas);
}

/**
 * The edge of what the front beats in these two figures.
 * @param {Point[]} front By rising latency.
 * @param {[Axis, Axis]} axes
 */
function staircase(front, [across, up]) {
  /** @type {[number, number][]} */
  const corners = [];
  let lowest = up.high;
  for (const { x, y } of front) {
    if (y >= lowest) continue;
    corners.push([x, lowest], [x, y]);
    lowest = y;
  }
  if (corners.length > 0) corners.push([across.high, lowest]);
  return corners;
}

const DESIGN_FIGURES = [
  "Latency (ms)",
  "Total energy (mJ)",
  "Area (mm²)",
  "Keeps up",
  "Highest rate (fps)",
  "Bottleneck",
];

/** @param {Design} design */
function designCells(design) {
  const { latency_ms, total_energy_mj, area_mm2, keeps_up, max_fps, bottleneck } = design;
  return [
    ...coordinates(design),
    fixed(latency_ms, 3),
    fixed(total_energy_mj, 3),
    fixed(area_mm2, 3),
    keeps_up ? "yes" : "no",
    fixed(max_fps, 1),
    partStyle(bottleneck).name,
  ];
}

/**
 * @param {string[]} titles
 * @param {Design} design
 * @returns {Tip}
 */
function designTip(titles, design) {
  const labels = [...titles, ...DESIGN_FIGURES];
  const title = design.pareto ? "On the Pareto front" : "Design";
  return { title, rows: designCells(design).map((cell, index) => [labels[index], cell]) };
}

/**
 * @param {string[]} titles
 * @param {Design[]} front
 * @param {Design[]} all
 */
function designTables(titles, front, all) {
  const holder = el("div");
  /** @param {Design[]} designs */
  const list = (designs) => {
    const shown = designs.slice(0, MOST_TABLE_ROWS);
    const rows = shown.map((design) =>
      tableRow(designCells(design), design.pareto ? { class: "strong" } : {}),
    );
    const rest = `${fixed(designs.length - shown.length)} more are in the sweep’s CSV.`;
    holder.replaceChildren(table("Designs", [...titles, ...DESIGN_FIGURES], el("tbody", {}, ...rows)));
    if (shown.length < designs.length) holder.append(el("p", { class: "note" }, rest));
  };
  list(front.length > 0 ? front : all);
  const labels = [`Pareto front (${fixed(front.length)})`, `All (${fixed(all.length)})`];
  const tools = el(
    "div",
    { class: "tools" },
    choice("Rows", labels, 0, (index) => list([front, all][index])),
  );
  return el("div", { class: "card flush tall" }, front.length > 0 ? tools : null, holder);
}
