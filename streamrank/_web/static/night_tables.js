// Beside a club night's rounds: the title odds and tonight's table.

import { fill, html } from "./dom.js";
import { loader } from "./loader.js";
import { oddsCard } from "./odds.js";
import { card } from "./parts.js";
import { pointsTables } from "./season.js";
import { read } from "./server.js";

const SWISS_BYES = "A bye earns the points of a win tonight, and none in the season's table.";

/** Each name once for each of their byes that earns points. */
function byesOf({ scheme, rounds }) {
  const fixtures = scheme === "swiss" ? rounds.flatMap((round) => round.fixtures) : [];
  return fixtures.filter(({ b }) => !b.length).flatMap(({ a }) => a);
}

/** `state()` gives the `night`, whether it `hasResults`, and the request `toSimulate` what is left. */
export function nightTables(source, state) {
  const [box, odds] = [html("div"), oddsCard()];
  const tonight = card("Tonight", box);
  let [names, isRunning, isStale] = [[], false, false];

  const loadTable = loader(
    box,
    () => ({ since: state().night.since, byes: byesOf(state().night).join("\n") }),
    (query) => read("night-table", query),
    (table) => {
      names = table.rows.map(({ name }) => name);
      const note = byesOf(state().night).length > 0 && html("p", { class: "legend" }, SWISS_BYES);
      fill(box, pointsTables(source, table), note);
    },
  );

  async function load() {
    const { night, hasResults, toSimulate } = state();
    tonight.hidden = !hasResults || night.scheme === "knockout";
    if (!tonight.hidden) await loadTable();
    // A simulation knows nothing of byes, so its odds would be those of another table.
    await odds.refresh(!byesOf(night).length && toSimulate, night, tonight.hidden ? [] : names);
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
