// A lane as the pixels of a view cut it. The cost goes with the pixels, not with the spans.

class LaneView {
  /**
   * @param {RunHistory} history
   * @param {Lane} lane
   * @param {TimeRange} range
   * @param {number} pixels
   */
  constructor({ start, end }, lane, { from, to }, pixels) {
    const { spans } = lane;
    this.lane = lane;
    this.pixelNs = (to - from) / pixels;
    /** At each edge of a pixel, how many spans have ended. */
    this.ended = new Int32Array(pixels + 1);
    /** And the share of the next one that is done. */
    this.begun = new Float64Array(pixels + 1);
    for (let edge = 0, ended = 0; edge <= pixels; edge++) {
      const time = from + edge * this.pixelNs;
      if (ended < spans.length && end[spans[ended]] <= time) {
        ended = partitionPoint(spans.length, (index) => end[spans[index]] <= time);
      }
      const next = spans.at(ended);
      this.ended[edge] = ended;
      if (next !== undefined && start[next] < time)
        this.begun[edge] = (time - start[next]) / (end[next] - start[next]);
    }
    /** How many spans are in view. */
    this.count = this.ended[pixels] - this.ended[0] + (this.begun[pixels] > 0 ? 1 : 0);
  }

  spans() {
    return this.lane.spans.slice(this.ended[0], this.ended[0] + this.count);
  }

  /**
   * Adds to each pixel the mean rate, a nanosecond, of a column. A span's amount is even over its length.
   * @param {Float64Array} rates
   * @param {number[]} column
   */
  addRates(rates, column) {
    const [{ ended, begun, lane }, sums] = [this, this.sumsOf(column)];
    /** @param {number} edge */
    const partial = (edge) => (begun[edge] > 0 ? begun[edge] * column[lane.spans[ended[edge]]] : 0);
    for (let pixel = 0; pixel < rates.length; pixel++) {
      const whole = sums[ended[pixel + 1]] - sums[ended[pixel]];
      rates[pixel] += Math.max(0, whole + partial(pixel + 1) - partial(pixel)) / this.pixelNs;
    }
    return rates;
  }

  /** @param {number[]} column */
  sumsOf(column) {
    const { spans, sums } = this.lane;
    const known = sums.get(column);
    if (known) return known;
    const made = new Float64Array(spans.length + 1);
    spans.forEach((span, index) => (made[index + 1] = made[index] + column[span]));
    sums.set(column, made);
    return made;
  }
}
