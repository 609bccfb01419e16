// The one tooltip, for the pointer and the keyboard alike.

/** @typedef {{title: string, color?: string, rows: [label: string, value: string, color?: string][]}} Tip */

const TIP_GAP = 14;

/**
 * Shows it beside a point of the window.
 * @param {Tip} tip
 * @param {number} x
 * @param {number} y
 */
function showTip({ title, color, rows }, x, y) {
  const box = byId("tooltip");
  const lines = rows.flatMap(([label, value, mark]) => [
    el("dt", {}, mark ? swatch(mark) : null, label),
    el("dd", {}, value),
  ]);
  box.replaceChildren(el("strong", {}, color ? swatch(color) : null, title), el("dl", {}, ...lines));
  box.hidden = false;
  /** @type {(at: number, size: number, room: number) => number} */
  const place = (at, size, room) =>
    Math.max(4, at + TIP_GAP + size < room ? at + TIP_GAP : at - TIP_GAP - size);
  const left = place(x, box.offsetWidth, document.documentElement.clientWidth);
  box.style.translate = `${left}px ${place(y, box.offsetHeight, innerHeight)}px`;
}

function hideTip() {
  byId("tooltip").hidden = true;
}

/** @param {Tip} tip */
function tipText({ title, rows }) {
  return [title, ...rows.map(([label, value]) => `${label} ${value}`)].join(", ");
}

/**
 * For a place on a canvas that a key has led to, which a screen reader would not see.
 * @param {Tip} tip
 * @param {HTMLElement} canvas
 * @param {number} x
 * @param {number} y
 */
function speakTip(tip, canvas, x, y) {
  const { left, top } = canvas.getBoundingClientRect();
  showTip(tip, left + x, top + y);
  byId("spoken").textContent = tipText(tip);
}

/**
 * @param {HTMLElement} element
 * @param {Tip} tip
 */
function withTip(element, tip) {
  Object.assign(element, { tabIndex: 0, role: "img", ariaLabel: tipText(tip) });
  element.addEventListener("pointermove", (event) => showTip(tip, event.clientX, event.clientY));
  element.addEventListener("focus", () => {
    const { left, bottom } = element.getBoundingClientRect();
    showTip(tip, left, bottom);
  });
  ["pointerleave", "blur"].forEach((type) => element.addEventListener(type, hideTip));
  return element;
}
