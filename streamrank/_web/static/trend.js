// The card that holds a competitor's chart, with hindsight or without.

import { historyChart } from "./chart.js";
import { choice } from "./controls.js";
import { html } from "./dom.js";

const WITH_HINDSIGHT = "Later results also sharpen the past.";
const WITHOUT = "Each point leaves out their later results.";

/** Over a short career, or where skills never drift, hindsight is a flat line that tells nothing. */
function hindsightMoves(history) {
  const ratings = history.map((point) => point.rating);
  return Math.max(...ratings) - Math.min(...ratings) > 2 * history.at(-1).error;
}

export function trendCard() {
  const chart = historyChart();
  const hindsight = html("input", { type: "checkbox", onchange: () => draw() });
  const option = choice(hindsight, "With hindsight");
  const legend = html("p", { class: "legend" });
  const toolbar = html("div", { class: "toolbar" }, html("h3", {}, "Rating over time"), option);
  const parts = [toolbar, chart.readout, chart.element, legend];
  const element = html("section", { class: "card", hidden: true }, parts);
  let history = [];

  function draw(next = history) {
    if (next.length && !history.length) hindsight.checked = hindsightMoves(next);
    history = next;
    element.hidden = !history.length;
    option.hidden = history.length < 2;
    const method = option.hidden ? "" : hindsight.checked ? WITH_HINDSIGHT : WITHOUT;
    legend.textContent = `The bands reach one and two errors either way. ${method}`;
    const asThen = (point) => ({ ...point, rating: point.rating_then, error: point.error_then });
    chart.draw(hindsight.checked ? history : history.map(asThen));
  }

  return { element, draw };
}
