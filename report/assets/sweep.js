// A sweep: the Pareto plot, and the table of designs.

const MOST_TABLE_ROWS = 500;

/** @param {Sweep} sweep */
function showSweep({ keys, designs }) {
  const sorted = designs.toSorted((a, b) => a.latency_ms - b.latency_ms || a.energy_mj - b.energy_mj);
  const front = sorted.filter((design) => design.pareto);
  const titles = ["path", ...keys];
  const intro =
    front.length > 0
      ? "Lower left is better. No other design beats an outlined one in both latency and energy."
      : "Lower left is better.";
  addSection("Pareto plot", "results", intro, paretoPlot(titles, front, sorted));
  addSection("Designs", "results", "By rising latency.", designTables(titles, front, sorted));
}

/** @param {Design} design */
const coordinates = (design) => [design.path, ...design.values];

/**
 * @param {string[]} titles Those of the coordinates.
 * @param {Design[]} front
 * @param {Design[]} all
 */
function paretoPlot(titles, front, all) {
  const designs = [...front, ...all.filter((design) => !design.pareto)];
  const points = designs.map((design) => ({
    x: design.latency_ms,
    y: design.energy_mj,
    series: 0,
    strong: design.pareto,
    tip: () => designTip(titles, design),
  }));
  /** @type {[Axis, Axis]} */
  const axes = [
    axisFor(
      "Latency (ms)",
      points.map(({ x }) => x),
    ),
    axisFor(
      "Energy a frame (mJ)",
      points.map(({ y }) => y),
    ),
  ];
  const scatter = new Scatter(
    "Energy against latency, the front first.",
    axes,
    points,
    staircase(front, axes),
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
 * The edge of what the front beats.
 * @param {Design[]} front
 * @param {[Axis, Axis]} axes
 */
function staircase(front, [across, up]) {
  return front.flatMap(({ latency_ms, energy_mj }, index) => {
    /** @type {[number, number][]} */
    const corners = [
      [latency_ms, front[index - 1]?.energy_mj ?? up.high],
      [latency_ms, energy_mj],
      [front[index + 1]?.latency_ms ?? across.high, energy_mj],
    ];
    return corners;
  });
}

const DESIGN_FIGURES = ["Latency (ms)", "Energy (mJ)", "Highest rate (fps)", "Bottleneck"];

/** @param {Design} design */
function designCells(design) {
  const { latency_ms, energy_mj, max_fps, bottleneck } = design;
  return [
    ...coordinates(design),
    fixed(latency_ms, 3),
    fixed(energy_mj, 3),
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
