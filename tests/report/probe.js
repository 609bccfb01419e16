// Runs ahead of a report's own scripts. It uses the page as a reader would, and logs what it saw.
(() => {
  /** @type {string[]} */
  const errors = [];
  /** @param {unknown} error */
  const fail = (error) => errors.push(`${error}`);
  addEventListener("error", (event) => fail(event.message ?? "an element did not load"), true);
  addEventListener("unhandledrejection", (event) => fail(event.reason));
  addEventListener("securitypolicyviolation", (event) => fail(`a request for ${event.blockedURI}`));

  const nextFrame = () => new Promise(requestAnimationFrame);
  const painted = () => nextFrame().then(nextFrame).then(nextFrame);
  /** @param {string} selector */
  const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent);

  /**
   * The solid colours on a canvas, as `#rrggbb`.
   * @param {HTMLCanvasElement} canvas
   */
  function colors(canvas) {
    const pixels = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
    /** @type {Map<number, number>} */
    const counts = new Map();
    for (let at = 0; at < pixels.length; at += 4) {
      const rgb = (pixels[at] << 16) | (pixels[at + 1] << 8) | pixels[at + 2];
      if (pixels[at + 3] === 255) counts.set(rgb, (counts.get(rgb) ?? 0) + 1);
    }
    return [...counts]
      .filter(([, count]) => count >= 20)
      .map(([rgb]) => `#${rgb.toString(16).padStart(6, "0")}`);
  }

  /**
   * What each key leads to on the last canvas.
   * @param {string[]} keys
   */
  async function press(keys) {
    /** @type {Record<string, object>} */
    const seen = {};
    const canvas = [...document.querySelectorAll("canvas")].at(-1);
    for (const key of keys) {
      if (!canvas) break;
      canvas.dispatchEvent(new KeyboardEvent("keydown", { key }));
      await painted();
      seen[key] = { view: texts("output")[0], spoken: texts("#spoken")[0], colors: colors(canvas) };
    }
    return seen;
  }

  /** Points at each of a grid of places on each canvas, and gives the tooltips' titles. */
  function hoverEverywhere() {
    const titles = new Set();
    for (const canvas of document.querySelectorAll("canvas")) {
      const { left, top, right, bottom } = canvas.getBoundingClientRect();
      for (let clientY = top; clientY < bottom; clientY += 17) {
        for (let clientX = left; clientX < right; clientX += 19) {
          canvas.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY }));
          titles.add(texts("#tooltip:not([hidden]) strong")[0] ?? "");
        }
      }
    }
    return [...titles];
  }

  async function use() {
    while (!document.documentElement.dataset.ready && errors.length === 0) await nextFrame();
    await painted();
    const { scrollWidth, clientWidth } = document.documentElement;
    const seen = {
      overflow: scrollWidth - clientWidth,
      sections: texts("h2"),
      title: document.title,
      text: texts("main")[0],
      images: [...document.images].map((image) => image.naturalWidth),
      colors: [...document.querySelectorAll("canvas")].map(colors),
      view: texts("output")[0],
      tips: hoverEverywhere(),
      keys: await press(["n", ".", "+", "ArrowRight", "Home"]),
    };
    for (const button of document.querySelectorAll("button")) {
      button.click();
      await painted();
    }
    return {
      ...seen,
      injected: document.querySelectorAll("blink").length,
      theme: document.documentElement.dataset.theme,
    };
  }

  addEventListener("load", async () => {
    const seen = await use().catch((error) => void fail(error));
    console.log(`PROBE<${JSON.stringify({ ...seen, errors })}>PROBE`);
    close();
  });
})();
