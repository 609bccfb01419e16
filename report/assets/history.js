// What ran when in one run, and the queries that drawing it needs. Times are nanoseconds.

/** @typedef {{from: number, to: number}} TimeRange */
/** @typedef {{number: number, start: number, end: number, lane: number}} Frame */
/**
 * A track with work on it. `sums` has, for each column that was asked for, its total before each span.
 * @typedef {Track & {index: number, spans: number[], part: string, sums: Map<number[], Float64Array>}} Lane
 */

/** Frames that overlap go in lanes of their own, up to this many. */
const MOST_FRAME_LANES = 4;
const TRACK_KINDS = ["engine", "thread", "queue"];

/** @param {string} base64 */
async function unpackHistory(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  const inflated = new Response(bytes).body?.pipeThrough(new DecompressionStream("deflate"));
  return new RunHistory(await new Response(inflated).json());
}

/** @param {number[]} steps */
function runningSums(steps) {
  let sum = 0;
  return steps.map((step) => (sum += step));
}

/** A span is an index into the columns. They are in the order of their starts. */
class RunHistory {
  /** @param {PackedHistory} packed */
  constructor(packed) {
    this.packed = packed;
    this.start = runningSums(packed.start_ns_steps);
    this.end = this.start.map((start, span) => start + packed.length_ns[span]);
    this.frameOf = runningSums(packed.frame_steps);
    this.arrowFrom = runningSums(packed.arrow_from_steps);
    this.arrowTo = runningSums(packed.arrow_to_steps);
    this.lanes = lanesOf(packed);
    this.frames = framesOf(packed);
    this.frameLanes = largest(this.frames.map((frame) => frame.lane + 1));
    this.longestLatency = largest(packed.frame_latency_ns);
    /** @type {TimeRange} */
    this.whole = { from: Math.min(this.start[0], this.frames[0]?.start ?? Infinity), to: largest(this.end) };
    this.parts = new Set(this.start.map((_, span) => this.partOf(span)));
    /** Whether L0, L1 and the link have any traffic. */
    this.hasTraffic = packed.bytes.map((column) => column.some((bytes) => bytes > 0));
  }

  /** @param {number} span */
  nameOf(span) {
    return this.packed.names[this.packed.name[span]];
  }

  /**
   * The label of the part of the latency that a span counts as.
   * @param {number} span
   */
  partOf(span) {
    const [track, name] = [this.packed.tracks[this.packed.track[span]], this.nameOf(span)];
    if (track.kind === "engine") return name === "power-up" ? name : track.name;
    return track.kind === "queue" ? "dispatch" : `CPU ${name}`;
  }

  /** @param {TimeRange} range */
  framesIn({ from, to }) {
    return this.frames.filter((frame) => frame.end >= from && frame.start <= to);
  }
}

/**
 * @param {PackedHistory} packed
 * @returns {Lane[]}
 */
function lanesOf(packed) {
  const lanes = packed.tracks.map((track, index) => {
    const part = { engine: track.name, thread: "CPU", queue: "dispatch" }[track.kind];
    return { ...track, index, part, spans: /** @type {number[]} */ ([]), sums: new Map() };
  });
  packed.track.forEach((track, span) => lanes[track].spans.push(span));
  const used = lanes.filter((lane) => lane.spans.length > 0);
  return used.sort((a, b) => TRACK_KINDS.indexOf(a.kind) - TRACK_KINDS.indexOf(b.kind));
}

/**
 * By rising start.
 * @param {PackedHistory} packed
 * @returns {Frame[]}
 */
function framesOf(packed) {
  const numbers = runningSums(packed.frame_number_steps);
  const frames = runningSums(packed.frame_start_ns_steps)
    .map((start, index) => ({
      number: numbers[index],
      start,
      end: start + packed.frame_latency_ns[index],
      lane: 0,
    }))
    .sort((a, b) => a.start - b.start);
  const busyUntil = Array(MOST_FRAME_LANES).fill(0);
  frames.forEach((frame, index) => {
    const free = busyUntil.findIndex((end) => end <= frame.start);
    frame.lane = free < 0 ? index % MOST_FRAME_LANES : free;
    busyUntil[frame.lane] = frame.end;
  });
  return frames;
}
