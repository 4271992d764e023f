// Light or dark: as the system says, until the reader chooses.

import { byId, remembered } from "./dom.js";

export function setUpTheme() {
  const stored = remembered("localStorage", "theme", null, "/");
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = (theme) => {
    document.documentElement.dataset.theme = theme;
    byId("theme").setAttribute("aria-pressed", theme === "dark");
  };
  const follow = () => apply(stored.get() ?? (system.matches ? "dark" : "light"));
  system.addEventListener("change", follow);
  byId("theme").addEventListener("click", () => {
    const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
    stored.set(theme);
    apply(theme);
  });
  follow();
}
