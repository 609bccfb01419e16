// Light and dark. The page follows the system until the reader chooses.

const PREFERS_DARK = matchMedia("(prefers-color-scheme: dark)");

/** @typedef {Record<"text" | "muted" | "line" | "surface" | "sunken" | "accent", string>} Theme */

/**
 * The style sheet's colours as they are now, for a canvas.
 * @returns {Theme}
 */
function currentTheme() {
  const probe = document.body.appendChild(el("i", { hidden: "" }));
  const [text, muted, line, surface, sunken, accent] = "text muted line surface sunken accent"
    .split(" ")
    .map((name) => {
      probe.style.color = `var(--${name})`;
      return getComputedStyle(probe).color;
    });
  probe.remove();
  return { text, muted, line, surface, sunken, accent };
}

function startThemeSwitch() {
  const [root, toggle] = [document.documentElement, byId("theme")];
  const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : PREFERS_DARK.matches);
  const announce = () => {
    toggle.textContent = isDark() ? "Light" : "Dark";
    dispatchEvent(new Event("themechange"));
  };
  toggle.addEventListener("click", () => {
    root.dataset.theme = isDark() ? "light" : "dark";
    announce();
  });
  PREFERS_DARK.addEventListener("change", announce);
  toggle.hidden = false;
  announce();
}
