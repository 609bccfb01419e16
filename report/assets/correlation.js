// The model against measurements: a plot and a table for each column.

/** @param {Metric[]} metrics */
function showCorrelation(metrics) {
  byId("answer").append(el("div", { class: "scores" }, ...metrics.map(errorCard)));
  const intro =
    "The references are inputs. A point on the line is exact, and one above it is where the model is high.";
  const pairs = metrics.map((metric) => el("div", { class: "pair" }, parityPlot(metric), caseTable(metric)));
  addSection("Model against reference", "results", intro, ...pairs);
}

/** @param {Metric} metric */
function errorCard({ name, errors, cases }) {
  const scores = scoreList([
    ["Mean error", fixed(errors.mean_pct, 2), "%"],
    ["Worst error", fixed(errors.max_pct, 2), "%"],
    ["Cases", fixed(cases.length), ""],
  ]);
  return el("div", { class: "card" }, el("h3", {}, name), scores);
}

/** @param {number} pct */
const signedError = (pct) => `${pct < 0 ? "−" : "+"}${fixed(Math.abs(pct), 2)}%`;

/** @param {Metric} metric */
function parityPlot({ name, cases, errors }) {
  const values = cases.flatMap(({ reference, model }) => [reference, model]);
  /** @type {Point[]} */
  const points = cases
    .toSorted((a, b) => a.reference - b.reference)
    .map(({ name: title, reference, model, error_pct }) => ({
      x: reference,
      y: model,
      series: 0,
      strong: Math.abs(error_pct) === errors.max_pct,
      tip: () => ({
        title,
        rows: [
          ["Reference", figure(reference, 5)],
          ["Model", figure(model, 5)],
          ["Error", signedError(error_pct)],
        ],
      }),
    }));
  const [across, up] = [axisFor(`Reference ${name}`, values), axisFor(`Model ${name}`, values)];
  const { surface } = new Scatter(`The model’s ${name} against the reference.`, [across, up], points, [
    [across.low, up.low],
    [across.high, up.high],
  ]);
  const caption = el("figcaption", {}, name, el("small", {}, "the worst case is outlined"));
  return el("figure", { class: "card" }, caption, surface.canvas);
}

/** @param {Metric} metric */
function caseTable({ name, cases, errors }) {
  const worstFirst = cases.toSorted((a, b) => Math.abs(b.error_pct) - Math.abs(a.error_pct));
  const rows = worstFirst.slice(0, MOST_TABLE_ROWS).map(({ name: title, reference, model, error_pct }) => {
    const [side, color] = error_pct < 0 ? ["right", HUES.blue] : ["left", HUES.orange];
    const style = `${side}:50%;width:${(50 * Math.abs(error_pct)) / (errors.max_pct || 1)}%;background:${color}`;
    const error = el("span", { class: "error" }, signedError(error_pct), el("span", {}, el("i", { style })));
    return tableRow([title, figure(reference, 5), figure(model, 5), error]);
  });
  const scope = rows.length < cases.length ? `The worst ${rows.length} cases` : "Case, worst first";
  const body = el("tbody", {}, ...rows);
  return el(
    "div",
    { class: "card flush tall" },
    table(`Cases of ${name}`, [scope, "Reference", "Model", "Error"], body),
  );
}
