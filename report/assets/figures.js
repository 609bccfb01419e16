// Every figure of each run, as tables.

/** @typedef {[title: Child, cell: (run: Run) => string | null, indented?: boolean]} FigureRow */

/** @type {Record<string, string>} */
const CAUSES = {
  compute: "its own work",
  memory_latency: "memory latency",
  translation: "translation",
  l0: "L0 bandwidth",
  l1: "L1 bandwidth",
  link: "link bandwidth",
  contention: "contention",
};

/** @param {Run[]} runs */
function showFigures(runs) {
  const engines = Object.keys(runs[0].report.engines).map((name) => engineGroup(runs, name));
  const tables = [
    figureTable("Time and energy", runs, [latencyGroup(runs), energyGroup(runs), rateGroup(runs)]),
    figureTable("Engines and memory", runs, [...engines, memoryGroup(runs), ...dispatchGroups(runs)]),
  ];
  const intro = "Latency and energy are means a frame. Those of engines and memory are totals of the run.";
  const framed = runs.some((run) => run.report.frames > 0);
  addSection(
    "Figures",
    "results",
    framed ? intro : "Totals of the run.",
    el("div", { class: "pair" }, ...tables),
  );
}

/**
 * @param {string} name
 * @param {Run[]} runs
 * @param {(Node | null)[]} groups
 */
function figureTable(name, runs, groups) {
  const bodies = groups.filter((group) => group !== null);
  return el("div", { class: "card flush" }, table(name, [name, ...runs.map((run) => run.name)], ...bodies));
}

/**
 * A row that no run has a figure for is left out, and so is a group with no rows.
 * @param {Run[]} runs
 * @param {string} title
 * @param {FigureRow[]} rows
 */
function figureGroup(runs, title, rows) {
  const lines = rows
    .filter(([, cell]) => runs.some((run) => cell(run) !== null))
    .map(([label, cell, indented]) =>
      tableRow([label, ...runs.map((run) => cell(run) ?? "–")], indented ? { class: "part" } : {}),
    );
  const heading = el("tr", {}, el("th", { scope: "rowgroup", colspan: `${runs.length + 1}` }, title));
  return lines.length > 0 ? el("tbody", {}, heading, ...lines) : null;
}

/**
 * @param {Run[]} runs
 * @param {(run: Run) => Part[]} partsOf
 * @returns {FigureRow[]}
 */
function partRows(runs, partsOf) {
  return partsOf(runs[0]).map(([label], index) => {
    const { name, color } = partStyle(label);
    /** @param {Run} run */
    const cell = (run) => (partsOf(run)[index][1] >= 0.00005 ? fixed(partsOf(run)[index][1], 4) : null);
    return [el("span", {}, swatch(color), name), cell, true];
  });
}

/** @param {Run[]} runs */
function latencyGroup(runs) {
  /** @type {(of: (report: RunReport) => string) => (run: Run) => string | null} */
  const framed = (of) => (run) => (run.report.frames > 0 ? of(run.report) : null);
  return figureGroup(runs, "Latency (ms)", [
    ["Total", ({ report }) => fixed(report.latency_ms, 4)],
    ...partRows(runs, (run) => run.latency_parts),
    ["Median", framed((report) => fixed(report.latency_p50_ms, 4))],
    ["99th percentile", framed((report) => fixed(report.latency_p99_ms, 4))],
    ["Longest", framed((report) => fixed(report.latency_max_ms, 4))],
    ["Budget (an input)", framed((report) => fixed(report.budget_ms, 4))],
    ["Frames over it", framed((report) => `${fixed(report.frames_over_budget)} of ${fixed(report.frames)}`)],
  ]);
}

/** @param {Run[]} runs */
function energyGroup(runs) {
  return figureGroup(runs, "Energy (mJ)", [
    ["Total", ({ report }) => fixed(report.energy_mj, 4)],
    ...partRows(runs, (run) => run.energy_parts),
    ["Idle engines, in the total", ({ report }) => fixed(report.idle_energy_mj, 4)],
    ["DRAM standby, not in it", ({ report }) => fixed(report.standby_energy_mj, 4)],
  ]);
}

/** @param {Run[]} runs */
function rateGroup(runs) {
  return figureGroup(runs, "Throughput", [
    ["Highest rate (1/s)", ({ report }) => fixed(report.max_fps, 1)],
    ["Bottleneck", ({ report }) => partStyle(report.bottleneck).name],
  ]);
}

/**
 * @param {Run[]} runs
 * @param {string} name
 */
function engineGroup(runs, name) {
  /** @type {(of: (engine: EngineReport) => string) => (run: Run) => string | null} */
  const used = (of) => (run) => (run.report.engines[name].jobs > 0 ? of(run.report.engines[name]) : null);
  /** @type {FigureRow[]} */
  const causes = Object.entries(CAUSES).map(([cause, words]) => {
    /** @param {Run} run */
    const cell = (run) => {
      const { time, busy_ms } = run.report.engines[name];
      const share = time[`${cause}_ms`] / busy_ms;
      return share >= 0.005 ? percent(share) : null;
    };
    return [`paced by ${words}`, cell, true];
  });
  return figureGroup(runs, partStyle(name).name, [
    ["Busy cycles", used((engine) => fixed(engine.busy_cycles))],
    ...causes,
    ["Utilisation", used((engine) => percent(engine.utilization))],
    ["Energy (mJ)", used((engine) => fixed(engine.energy_mj, 3))],
  ]);
}

/** @param {Run[]} runs */
function memoryGroup(runs) {
  /** @param {number | null} share */
  const rate = (share) => (share === null ? null : percent(share));
  /** @param {number} bytes */
  const traffic = (bytes) => (bytes > 0 ? byteSize(bytes) : null);
  return figureGroup(runs, "Memory", [
    ["System (L0) traffic", ({ report }) => traffic(report.l0.read_bytes + report.l0.write_bytes)],
    ["row hits", ({ report }) => rate(report.l0.row_hit_rate), true],
    ["Local (L1) traffic", ({ report }) => traffic(report.l1.read_bytes + report.l1.write_bytes)],
    ["row hits", ({ report }) => rate(report.l1.row_hit_rate), true],
    ["Link traffic", ({ report }) => traffic(report.link.bytes)],
    ["TLB hits", ({ report }) => rate(report.tlb.hit_rate)],
    ["Descriptor cache hits", ({ report }) => rate(report.descriptor_cache.hit_rate)],
  ]);
}

/**
 * The longest dispatches of each run.
 * @param {Run[]} runs
 */
function dispatchGroups(runs) {
  return ["Longest", "Second longest", "Third longest"].map((title, place) => {
    /** @type {(of: (dispatch: DispatchReport) => string | null) => (run: Run) => string | null} */
    const ran = (of) => (run) => {
      const dispatch = [...(run.report.dispatches ?? [])].sort((a, b) => b.busy_ms - a.busy_ms)[place];
      return dispatch ? of(dispatch) : null;
    };
    /** @param {{hit_rate: number | null}} cache */
    const hits = ({ hit_rate }) => (hit_rate === null ? null : percent(hit_rate));
    return figureGroup(runs, `${title} dispatch`, [
      ["Dispatch", ran(({ name, index }) => name ?? `#${index}`)],
      ["Time (ms)", ran(({ busy_ms }) => fixed(busy_ms, 4))],
      ["for misaligned views", ran(({ misalignment }) => misalignment && fixed(misalignment.extra_ms, 4)), true],
      ["Limited by", ran(({ limited_by }) => limited_by.replaceAll("_", " "))],
      ["Occupancy", ran(({ occupancy }) => percent(occupancy))],
      ["L1 cache hits", ran(({ l1_cache }) => hits(l1_cache))],
      ["L2 cache hits", ran(({ l2_cache }) => hits(l2_cache))],
      ["DRAM traffic", ran((dispatch) => byteSize(dispatch.dram_read_bytes + dispatch.dram_write_bytes))],
    ]);
  });
}
