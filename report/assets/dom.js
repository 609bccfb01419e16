// Building the document. Strings become text nodes and attribute values, never markup.

/** @typedef {Node | string | null} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 */
function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.append(...children.filter((child) => child !== null));
  return element;
}

/** @param {string} id One that the template has. */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Adds a section to the page, and a link to it to the bar.
 * @param {string} title
 * @param {"results" | "inputs"} kind
 * @param {string} intro
 * @param {Child[]} children
 */
function addSection(title, kind, intro, ...children) {
  const id = title.toLowerCase().replaceAll(" ", "-");
  const heading = el(
    "header",
    {},
    el("h2", {}, title),
    el("span", { class: `tag ${kind}` }, kind),
    el("p", {}, intro),
  );
  byId("main").append(el("section", { id }, heading, ...children));
  byId("contents").append(el("a", { href: `#${id}` }, title));
}

/**
 * @param {string} label
 * @param {() => void} action
 * @param {Record<string, string>} attributes
 */
function button(label, action, attributes = {}) {
  const element = el("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", action);
  return element;
}

/**
 * A row of buttons of which one is down.
 * @param {string} name
 * @param {string[]} labels
 * @param {number} first
 * @param {(index: number) => void} choose
 */
function choice(name, labels, first, choose) {
  /** @param {number} chosen */
  const mark = (chosen) =>
    buttons.forEach((each, index) => each.setAttribute("aria-pressed", `${index === chosen}`));
  const buttons = labels.map((label, index) =>
    button(label, () => {
      mark(index);
      choose(index);
    }),
  );
  mark(first);
  return el("div", { class: "group", role: "group", "aria-label": name }, ...buttons);
}

/** @param {string} color */
function swatch(color) {
  return el("i", { class: "swatch", style: `background:${color}` });
}

/** @param {[mark: Node, label: string][]} entries */
function legend(entries) {
  return el("ul", { class: "legend" }, ...entries.map((entry) => el("li", {}, ...entry)));
}

/**
 * The first cell heads the row.
 * @param {Child[]} cells
 * @param {Record<string, string>} attributes
 */
function tableRow([title, ...cells], attributes = {}) {
  return el("tr", attributes, el("th", { scope: "row" }, title), ...cells.map((cell) => el("td", {}, cell)));
}

/**
 * A table that scrolls by itself where it does not fit.
 * @param {string} name
 * @param {string[]} titles
 * @param {Node[]} bodies
 */
function table(name, titles, ...bodies) {
  const head = el("thead", {}, el("tr", {}, ...titles.map((title) => el("th", { scope: "col" }, title))));
  const attributes = { class: "scroll", tabindex: "0", role: "region", "aria-label": name };
  return el("div", attributes, el("table", {}, head, ...bodies));
}
