// Frames from along the run.

/** @param {Thumbnail[]} thumbnails */
function showThumbnails(thumbnails) {
  const pictures = thumbnails.map(({ frame, size: [width, height], url }) =>
    el(
      "figure",
      {},
      el("img", { src: url, alt: `Frame ${frame}` }),
      el("figcaption", {}, `Frame ${frame}`, el("small", {}, `${width}×${height}`)),
    ),
  );
  const intro = "What the emulated hardware put out, reduced and compressed for this page.";
  addSection("Frames", "results", intro, el("div", { class: "card film" }, ...pictures));
}
