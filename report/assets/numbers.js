// Numbers as text, and the round ones for an axis. The reader's locale has no say, as in the answer.

/** @type {Intl.NumberFormat[]} */
const FORMATS = [];

/**
 * @param {number} value
 * @param {number} decimals
 */
function fixed(value, decimals = 0) {
  FORMATS[decimals] ??= new Intl.NumberFormat("en-US", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
  return FORMATS[decimals].format(value);
}

/**
 * That many significant digits, or all the whole ones.
 * @param {number} value
 */
function figure(value, digits = 3) {
  return fixed(value, value === 0 ? 0 : clamp(digits - 1 - Math.floor(Math.log10(Math.abs(value))), 0, 9));
}

/** @param {number} share From 0 to 1. */
function percent(share) {
  return `${fixed(100 * share, 1)}%`;
}

/**
 * @param {number} value
 * @param {string[]} units Each a thousand times the one before.
 */
function scaled(value, units) {
  const step = clamp(Math.floor(Math.log10(value) / 3), 0, units.length - 1);
  return `${step === 0 ? fixed(value) : figure(value / 1000 ** step)} ${units[step]}`;
}

/** @param {number} ns */
const duration = (ns) => scaled(ns, ["ns", "µs", "ms", "s"]);
/** @param {number} nj */
const energy = (nj) => scaled(nj, ["nJ", "µJ", "mJ", "J"]);
/** @param {number} watts */
const power = (watts) => scaled(watts * 1e6, ["µW", "mW", "W"]);
/** @param {number} gbPerSecond */
const bandwidth = (gbPerSecond) => `${byteSize(gbPerSecond * 1e9)}/s`;
/** @param {number} bytes */
const byteSize = (bytes) => scaled(bytes, ["B", "kB", "MB", "GB", "TB"]);

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/**
 * Unlike `Math.max(...values)`, it takes any number of them.
 * @param {Iterable<number>} values
 */
function largest(values) {
  let most = -Infinity;
  for (const value of values) most = Math.max(most, value);
  return most;
}

/** @param {number[]} values */
const smallest = (values) => -largest(values.map((value) => -value));

/**
 * The first index whose item is not `before`, where all those that are come first.
 * @param {number} length
 * @param {(index: number) => boolean} before
 */
function partitionPoint(length, before) {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (before(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The least of 1, 2 and 5 times a power of ten that reaches `value`.
 * @param {number} value
 */
function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((step) => step * decade >= value) ?? 10);
}

/** @typedef {{value: number, label: string}} Tick */

/**
 * @param {number} low
 * @param {number} high
 * @param {number} most The gaps between them.
 * @returns {Tick[]}
 */
function ticks(low, high, most) {
  const step = roundUp((high - low) / Math.max(1, most));
  const [first, decimals] = [Math.ceil(low / step), clamp(-Math.floor(Math.log10(step)), 0, 12)];
  // The `+ 0` turns a negative zero into zero.
  const values = Array.from(
    { length: Math.floor(high / step) - first + 1 },
    (_, index) => (first + index) * step + 0,
  );
  return values.map((value) => ({ value, label: fixed(value, decimals) }));
}
