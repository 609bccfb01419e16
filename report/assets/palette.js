// The colours of the data. A unit has the same one in every chart and in both themes.

/** After Okabe and Ito's set, which stays distinct under the common kinds of colour blindness. */
const HUES = {
  blue: "#1676bd",
  orange: "#e69f00",
  green: "#00a478",
  pink: "#cc79a7",
  vermilion: "#cf5210",
  sky: "#6cc0ef",
  yellow: "#e8d943",
  indigo: "#6a55b5",
  grey: "#8b95a3",
};

/**
 * By the labels of a report's breakdowns. The CPU's parts are shades of one hue, and overheads are grey.
 * @type {Record<string, [name: string, color: string]>}
 */
const PARTS = {
  decoder: ["Decoder", HUES.blue],
  vpblit: ["VPBlit", HUES.green],
  copy: ["Copy engine", HUES.orange],
  shader: ["Shader core", HUES.pink],
  "command processor": ["Command processor", HUES.indigo],
  "power-up": ["Power-up", "#5f6b7a"],
  dispatch: ["Queue start", HUES.grey],
  "CPU submit": ["CPU submit", "#f3b48f"],
  "CPU copy": ["CPU copy", HUES.vermilion],
  "CPU compute": ["CPU compute", "#e58656"],
  "CPU wake-up": ["CPU wake-up", "#93380a"],
  queued: ["Queued", "#c3cad4"],
  memory: ["Memory", HUES.sky],
  link: ["Link", HUES.yellow],
  CPU: ["CPU", HUES.vermilion],
};

/** @param {string} label A part's label, or an engine's name. */
function partStyle(label) {
  const [name, color] = PARTS[label === "cpu" ? "CPU" : label.replace("_", " ")] ?? [label, HUES.grey];
  return { name, color };
}

/**
 * Black or white, whichever reads better on a colour.
 * @param {string} color As `#rrggbb`.
 */
function inkOn(color) {
  const [red, green, blue] = [1, 3, 5].map((at) => (parseInt(color.slice(at, at + 2), 16) / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.2 ? "#10151c" : "#ffffff";
}
