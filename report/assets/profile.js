// The profile's values, each with its source.

/** @type {Record<string, string>} What each kind of source means. Those of this run come first. */
const SOURCE_KINDS = {
  varied: "in this sweep",
  user: "set by you",
  published: "from a document",
  fitted: "chosen to match what its note names",
  assumed: "plausible, with no evidence",
};

/**
 * @param {Profile[]} profiles
 * @param {Sweep | null} sweep
 */
function showProfiles(profiles, sweep) {
  const cards = profiles.map(({ name, settings }) =>
    profileCard(
      name,
      settings.map((setting) => asSwept(setting, sweep)),
    ),
  );
  const intro = "The hardware that was simulated. The results are only as good as these values.";
  addSection("Profile", "inputs", intro, ...cards);
}

/**
 * @param {Setting} setting
 * @param {Sweep | null} sweep
 * @returns {Setting}
 */
function asSwept(setting, sweep) {
  const axis = sweep?.keys.indexOf(setting.key) ?? -1;
  if (!sweep || axis < 0) return setting;
  const values = [...new Set(sweep.designs.map((design) => design.values[axis]))];
  const value = values.sort((a, b) => Number(a) - Number(b)).join(", ");
  return { ...setting, value, source: { kind: "varied", note: "" } };
}

/** @param {string} kind */
const sourceTag = (kind) => el("span", { class: `tag ${kind}` }, kind);

/**
 * @param {string} name
 * @param {Setting[]} settings
 */
function profileCard(name, settings) {
  const search = el("input", {
    type: "search",
    placeholder: "Filter by key or source",
    "aria-label": "Filter values",
  });
  const list = el("div", { class: "settings" });
  const update = () => {
    const wanted = search.value.trim().toLowerCase();
    const matches = settings.filter(({ key, description, source }) =>
      `${key} ${description} ${source.kind} ${source.note}`.toLowerCase().includes(wanted),
    );
    list.replaceChildren(...settingGroups(matches, wanted !== ""));
    if (matches.length === 0) list.append(el("p", { class: "note" }, "No value matches."));
  };
  search.addEventListener("input", update);
  update();
  const key = legend(
    tally(settings).map(([kind, count]) => [sourceTag(kind), `${count} ${SOURCE_KINDS[kind]}`]),
  );
  return el(
    "div",
    { class: "card flush" },
    el("div", { class: "tools" }, el("h3", {}, name), search, key),
    list,
  );
}

/**
 * @param {Setting[]} settings
 * @returns {[kind: string, count: number][]}
 */
function tally(settings) {
  return Object.keys(SOURCE_KINDS).flatMap((kind) => {
    const count = settings.filter(({ source }) => source.kind === kind).length;
    return count > 0 ? [[kind, count]] : [];
  });
}

/**
 * What was changed for this run, and then each section of the profile.
 * @param {Setting[]} settings
 * @param {boolean} open
 */
function settingGroups(settings, open) {
  /** @param {Setting} setting */
  const sectionOf = (setting) => setting.key.split(".")[0];
  const groups = [...new Set(settings.map(sectionOf))].map((section) =>
    settingGroup(
      section,
      settings.filter((setting) => sectionOf(setting) === section),
      open,
    ),
  );
  const changed = settings.filter(({ source }) => ["varied", "user"].includes(source.kind));
  return changed.length > 0 && !open ? [settingGroup("Your values", changed, true), ...groups] : groups;
}

/**
 * @param {string} title
 * @param {Setting[]} settings
 * @param {boolean} open
 */
function settingGroup(title, settings, open) {
  const rows = settings.map(({ key, value, unit, source, description }) => {
    const shown = typeof value === "number" && Number.isInteger(value) ? fixed(value) : `${value}`;
    return tableRow([
      el("div", {}, el("code", {}, key), el("p", { class: "note" }, description)),
      el("span", {}, shown, el("small", {}, unit)),
      el("span", {}, sourceTag(source.kind), ` ${source.note}`),
    ]);
  });
  const counts = tally(settings).map(([kind, count]) => `${count} ${kind}`);
  const summary = el("summary", {}, title, el("small", {}, counts.join(" · ")));
  return el(
    "details",
    open ? { open: "" } : {},
    summary,
    table(title, ["Key", "Value", "Source"], el("tbody", {}, ...rows)),
  );
}
