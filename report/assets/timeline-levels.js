// The timeline's rows of power and bandwidth.

/** @typedef {{name: string, color: string, values: Float64Array}} Series One value for each pixel. */
/** @typedef {{scene: Scene, title: string, series: Series[]}} Level Series that add up. */

/** In the order of the columns of bytes. */
const TRAFFIC = [
  { name: "System (L0)", color: HUES.sky },
  { name: "Local (L1)", color: HUES.sky },
  { name: "Link", color: HUES.yellow },
];

/**
 * The sum of a column over some lanes, at each pixel.
 * @param {Scene} scene
 * @param {number[]} column
 * @param {(lane: Lane) => boolean} counts
 */
function rateOf({ width, lanes }, column, counts = () => true) {
  const rates = new Float64Array(width);
  lanes.filter(({ lane }) => counts(lane)).forEach((inView) => inView.addRates(rates, column));
  return rates;
}

/**
 * A row for each run. A nanojoule a nanosecond is a watt.
 * @param {Scene[]} scenes
 * @param {number} height
 */
function powerRows(scenes, height) {
  const levels = scenes.map((scene) => {
    const [own, memory, link] = scene.history.packed.energy_nj;
    const parts = new Set(
      scene.history.lanes.filter((lane) => lane.kind !== "queue").map((lane) => lane.part),
    );
    const series = [
      ...[...parts].map((part) => ({
        ...partStyle(part),
        values: rateOf(scene, own, (lane) => lane.part === part),
      })),
      { ...partStyle("memory"), values: rateOf(scene, memory) },
      { ...partStyle("link"), values: rateOf(scene, link) },
    ];
    return { scene, title: "Active power", series };
  });
  return levelRows(levels, power, height);
}

/**
 * A byte a nanosecond is a GB/s.
 * @param {Scene} scene
 */
function bandwidthRows(scene) {
  const { packed, hasTraffic } = scene.history;
  const levels = TRAFFIC.flatMap((style, index) =>
    hasTraffic[index]
      ? [{ scene, title: style.name, series: [{ ...style, values: rateOf(scene, packed.bytes[index]) }] }]
      : [],
  );
  return levelRows(levels, bandwidth, 48);
}

/**
 * A row for each run, with both memories together.
 * @param {Scene[]} scenes
 */
function memoryRows(scenes) {
  const levels = scenes.map((scene) => {
    const { bytes } = scene.history.packed;
    const series = TRAFFIC.slice(0, 2).map((style, index) => ({
      ...style,
      values: rateOf(scene, bytes[index]),
    }));
    return { scene, title: "Memory traffic", series };
  });
  return levelRows(levels, bandwidth, 36);
}

/**
 * Rows on one scale, so that they can be compared by eye.
 * @param {Level[]} levels
 * @param {(level: number) => string} words
 * @param {number} height
 * @returns {Row[]}
 */
function levelRows(levels, words, height) {
  const totals = levels.map(({ series }) =>
    series[0].values.map((_, bin) => series.reduce((sum, { values }) => sum + values[bin], 0)),
  );
  const peaks = totals.map(largest);
  const pixelsPerUnit = (height - 7) / (largest(peaks) || 1);
  return levels.map(({ scene, title, series }, index) => ({
    scene,
    title,
    height,
    note: `peak ${words(peaks[index])}`,
    paint: (top) => paintStack(scene, series, top + height, pixelsPerUnit),
    tip(x) {
      const bin = Math.floor(x - scene.left);
      const parts = series.filter(({ values }) => series.length > 1 && values[bin] > 0).reverse();
      return {
        title: `${title}: ${words(totals[index][bin])}`,
        rows: parts.map(({ name, color, values }) => [name, words(values[bin]), color]),
      };
    },
  }));
}
