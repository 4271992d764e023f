// The card that holds a competitor's chart, with hindsight or without.

import { historyChart } from "./chart.js";
import { choice } from "./controls.js";
import { html } from "./dom.js";

const BANDS = "The bands reach one and two errors either way.";
const WITH_HINDSIGHT = "Later results also sharpen the past.";
const WITHOUT = "Each point leaves out their later results.";
const ONLY_HINDSIGHT = "This copy leaves out the ratings as they stood at the time.";

/** Over a short career, or where skills never drift, hindsight is a flat line that tells nothing. */
function hindsightMoves(history) {
  const ratings = history.map((point) => point.rating);
  return Math.max(...ratings) - Math.min(...ratings) > 2 * history.at(-1).error;
}

/** `query.hindsight` holds the reader's choice, "yes" or "no", once they have made one. */
export function trendCard(query) {
  const chart = historyChart();
  const hindsight = html("input", { type: "checkbox", onchange: choose });
  const option = choice(hindsight, "With hindsight");
  const legend = html("p", { class: "legend" });
  const toolbar = html("div", { class: "toolbar" }, html("h3", {}, "Rating over time"), option);
  const parts = [toolbar, chart.readout, chart.element, legend];
  const element = html("section", { class: "card", hidden: true }, parts);
  let history = [];

  function choose() {
    query.change({ hindsight: hindsight.checked ? "yes" : "no" });
    draw(history);
  }

  function draw(next) {
    history = next;
    element.hidden = !history.length;
    if (!history.length) return;
    const hasBoth = "rating_then" in history[0];
    hindsight.checked = !hasBoth || (query.hindsight ? query.hindsight === "yes" : hindsightMoves(history));
    option.hidden = history.length < 2 || !hasBoth;
    const method = option.hidden ? "" : hindsight.checked ? WITH_HINDSIGHT : WITHOUT;
    legend.textContent = `${BANDS} ${hasBoth ? method : ONLY_HINDSIGHT}`;
    const asThen = (point) => ({ ...point, rating: point.rating_then, error: point.error_then });
    chart.draw(hindsight.checked ? history : history.map(asThen));
  }

  return { element, draw };
}
