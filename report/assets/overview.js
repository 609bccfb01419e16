// The whole run in a strip: each frame's latency, and where the view is.

const OVERVIEW_HEIGHT = 44;

class Overview {
  /**
   * @param {Viewport} view
   * @param {TimedRun} run
   */
  constructor(view, run) {
    this.view = view;
    this.run = run;
    const description = "Each frame’s latency over the whole run. It takes the timeline’s keys.";
    this.surface = new Surface(
      description,
      () => OVERVIEW_HEIGHT,
      () => this.paint(),
    );
    const { canvas } = this.surface;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.point(event);
    });
    canvas.addEventListener("pointermove", (event) => this.point(event));
  }

  /** @param {TimedRun} run */
  show(run) {
    this.run = run;
    this.surface.repaint();
  }

  get scale() {
    const [{ from, to }, left] = [this.view.limits, titleWidth(this.surface.width)];
    return { from, left, perNs: (this.surface.width - left) / (to - from) };
  }

  /**
   * The frame that starts at a place or last before it. A press puts it in view.
   * @param {PointerEvent} event
   */
  point({ offsetX, buttons, clientX, clientY }) {
    const [{ from, left, perNs }, { frames }, { view }] = [this.scale, this.run.history, this];
    const time = from + (offsetX - left) / perNs;
    const frame =
      frames[Math.max(0, partitionPoint(frames.length, (index) => frames[index].start <= time) - 1)];
    // A view that is too short for the gap between frames would mostly land on nothing.
    if (buttons > 0) view.centre(time - frame.end > view.length / 4 ? (frame.start + frame.end) / 2 : time);
    if (offsetX >= left) showTip(frameTip(frame), clientX, clientY);
    else hideTip();
  }

  paint() {
    const [{ surface, view }, { from, left, perNs }, { frames, longestLatency }] = [
      this,
      this.scale,
      this.run.history,
    ];
    const { text, muted, sunken, accent } = surface.theme;
    surface.text(surface.fit(`Latency, ${this.run.name}`, left - 10), text, 0, OVERVIEW_HEIGHT / 2 - 7);
    surface.text(`peak ${duration(longestLatency)}`, muted, 0, OVERVIEW_HEIGHT / 2 + 8);
    surface.box(sunken, left, 0, surface.width, OVERVIEW_HEIGHT);

    const longest = new Float64Array(Math.max(1, surface.width - left));
    for (const { start, end } of frames) {
      const bin = Math.floor((start - from) * perNs);
      longest[bin] = Math.max(longest[bin], end - start);
    }
    const barWidth = clamp(Math.floor(longest.length / frames.length / 2), 1, 8);
    longest.forEach((latency, bin) => {
      const height = (latency / longestLatency) * (OVERVIEW_HEIGHT - 6);
      const color = latency > this.run.budget ? HUES.pink : HUES.grey;
      if (latency > 0) surface.box(color, left + bin, OVERVIEW_HEIGHT - height, barWidth, height);
    });

    const [at, width] = [left + (view.from - from) * perNs, Math.max(barWidth + 2, view.length * perNs)];
    Object.assign(surface.pen, { strokeStyle: accent, lineWidth: 2 });
    surface.pen.strokeRect(at, 1, width - 1, OVERVIEW_HEIGHT - 2);
  }
}
