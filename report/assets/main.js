// Adds the sections that the page has data for.

async function main() {
  /** @type {PageData} */
  const { runs, profiles, sweep, metrics, thumbnails } = JSON.parse(byId("data").textContent ?? "");
  startThemeSwitch();
  addEventListener("keydown", (event) => event.key === "Escape" && hideTip());
  addEventListener("scroll", hideTip);
  if (runs.length > 0) {
    showScores(runs);
    showBreakdown(runs);
  }
  // Its section takes its place at once, and fills when the timelines are unpacked.
  const timeline = showTimeline(runs);
  if (thumbnails.length > 0) showThumbnails(thumbnails);
  if (runs.length > 0) showFigures(runs);
  if (sweep?.designs.length) showSweep(sweep);
  if (metrics.length > 0) showCorrelation(metrics);
  if (profiles.length > 0) showProfiles(profiles, sweep);
  await timeline;
  document.documentElement.dataset.ready = "true";
}

main();
