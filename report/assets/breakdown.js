// Latency and energy as stacked bars.

/** A part below this share of the longest bar cannot be seen. The table of figures has it. */
const VISIBLE_SHARE = 0.001;

/** @param {Run[]} runs */
function showBreakdown(runs) {
  const framed = runs.some((run) => run.report.frames > 0);
  const charts = [
    stackedBars(runs, framed ? "Mean latency" : "Time", "ms", (run) => run.latency_parts),
    stackedBars(runs, framed ? "Energy a frame" : "Energy", "mJ", (run) => run.energy_parts),
  ];
  const intro = framed ? "From a frame’s arrival until its consumer has it." : "Of the whole run.";
  addSection("Breakdown", "results", intro, el("div", { class: "pair" }, ...charts));
}

/**
 * @param {Run[]} runs
 * @param {string} title
 * @param {string} unit
 * @param {(run: Run) => Part[]} partsOf
 */
function stackedBars(runs, title, unit, partsOf) {
  const totals = runs.map((run) => partsOf(run).reduce((sum, [, value]) => sum + value, 0));
  const longest = largest(totals) || 1;
  /** @param {Part} part */
  const visible = ([, value]) => value >= longest * VISIBLE_SHARE;
  const rows = runs.flatMap((run, index) => {
    const parts = partsOf(run).filter(visible);
    const segments = parts.map((part) => segment(run.name, part, totals[index], unit));
    const bar = el(
      "div",
      { class: "stack", style: `width:${(100 * totals[index]) / longest}%` },
      ...segments,
    );
    const total = el("span", { class: "total" }, figure(totals[index]), el("small", {}, unit));
    return [el("span", { class: "name" }, run.name), el("div", {}, bar), total];
  });
  const marks = ticks(0, longest, 6).map(({ value, label }) =>
    el("span", { style: `left:${(100 * value) / longest}%` }, label),
  );
  const shown = partsOf(runs[0]).filter((_, index) => runs.some((run) => visible(partsOf(run)[index])));
  return el(
    "figure",
    { class: "card" },
    el("figcaption", {}, title, el("small", {}, unit)),
    el("div", { class: "bars" }, ...rows, el("div", { class: "axis", "aria-hidden": "true" }, ...marks)),
    partLegend(shown.map(([label]) => label)),
  );
}

/**
 * @param {string} run
 * @param {Part} part
 * @param {number} total
 * @param {string} unit
 */
function segment(run, [label, value], total, unit) {
  const { name, color } = partStyle(label);
  const style = `flex-grow:${(1000 * value) / total};background:${color};color:${inkOn(color)}`;
  const caption = el("span", {}, el("span", {}, name), figure(value));
  return withTip(el("div", { style }, caption), {
    title: name,
    color,
    rows: [
      [run, `${figure(value)} ${unit}`],
      ["Share", percent(value / total)],
    ],
  });
}

/** @param {string[]} labels */
function partLegend(labels) {
  return legend(labels.map(partStyle).map(({ name, color }) => [swatch(color), name]));
}
