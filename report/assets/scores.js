// The headline figures of each run, side by side.

/** @param {Run[]} runs */
function showScores(runs) {
  /** @type {(of: (report: RunReport) => number, run: Run) => boolean} */
  const leads = (of, run) => runs.length > 1 && runs.every((other) => of(run.report) <= of(other.report));
  const cards = runs.map((run) => {
    const { frames, latency_ms, energy_mj, max_fps } = run.report;
    const honours = [
      leads((report) => report.latency_ms, run) ? "fastest" : null,
      leads((report) => report.energy_mj, run) ? "least energy" : null,
    ].filter((honour) => honour !== null);
    const figures = scoreList([
      [frames > 0 ? "Mean latency" : "Time", figure(latency_ms), "ms"],
      [frames > 0 ? "Energy a frame" : "Energy", figure(energy_mj), "mJ"],
      ["Highest rate", figure(max_fps), frames > 0 ? "fps" : "runs/s"],
    ]);
    const tags = honours.map((honour) => el("span", { class: "tag best" }, honour));
    return el(
      "div",
      { class: tags.length > 0 ? "card best" : "card" },
      el("h3", {}, run.name, ...tags),
      figures,
    );
  });
  byId("answer").append(el("div", { class: "scores" }, ...cards));
}

/** @param {[label: string, value: string, unit: string][]} scores */
function scoreList(scores) {
  const entries = scores.map(([label, value, unit]) =>
    el("div", {}, el("dt", {}, label), el("dd", {}, value, el("small", {}, unit))),
  );
  return el("dl", { class: "score" }, ...entries);
}
