// Beside a club night's rounds: the title odds and tonight's table.

import { fill, html } from "./dom.js";
import { loader } from "./loader.js";
import { oddsCard } from "./odds.js";
import { card } from "./parts.js";
import { pointsTables } from "./season.js";
import { read } from "./server.js";

const SWISS_BYES = "A bye earns no points here, but is paired as a win.";

/** `state()` gives the `night`, whether it `hasResults`, and the request `toSimulate` what is left. */
export function nightTables(source, state) {
  const [box, odds] = [html("div"), oddsCard()];
  const tonight = card("Tonight", box);
  let [names, isRunning, isStale] = [[], false, false];

  const loadTable = loader(
    box,
    () => ({ since: state().night.since }),
    (query) => read("night-table", query),
    (table) => {
      names = table.rows.map(({ name }) => name);
      const note = state().night.scheme === "swiss" && html("p", { class: "legend" }, SWISS_BYES);
      fill(box, pointsTables(source, table), note);
    },
  );

  async function load() {
    const { night, hasResults, toSimulate } = state();
    tonight.hidden = !hasResults || night.scheme === "knockout";
    if (!tonight.hidden) await loadTable();
    await odds.refresh(toSimulate, night, tonight.hidden ? [] : names);
  }

  /** In a large league these take seconds, so results that come meanwhile share one more turn. */
  async function refresh() {
    isStale = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isStale && element.isConnected) {
        isStale = false;
        await load();
      }
    } finally {
      isRunning = false;
    }
  }

  const element = html("div", { class: "stack" }, odds.element, tonight);
  tonight.hidden = true;
  return { element, refresh };
}
