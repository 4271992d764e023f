// One match in full, and why it moved the ratings.

import { fill, html } from "./dom.js";
import { loader } from "./loader.js";
import { movesList } from "./parts.js";
import { circumstances, resultLine, winnerWords } from "./results.js";

/** A line such as "Stats: Ada 12, Bo 7", if there is anybody to list. */
function memberLine(label, entries) {
  const listed = entries.map(([name, value], at) => [
    at > 0 && ", ",
    html("bdi", {}, name),
    value !== undefined && ` ${value}`,
  ]);
  return entries.length > 0 && html("p", { class: "lead" }, `${label}: `, listed);
}

export function matchView({ source, overview, choices }) {
  const { id } = choices({ id: "" });
  const [summary, reasons] = [html("section", { class: "card padded match" }), html("div")];
  const why = html("section", { class: "card padded", hidden: true }, html("h3", {}, "What it did"), reasons);

  function showMatch({ row, fields: { stats = {}, left = [] } = {} }) {
    const facts = [circumstances(row), row.home && "first side at home"].filter(Boolean).join(" · ");
    fill(
      summary,
      html("h2", {}, winnerWords(row)),
      html("p", { class: "lead" }, facts),
      resultLine(source, row),
      memberLine("Stats", Object.entries(stats)),
      memberLine("Left early", left.map((name) => [name])),
      overview().writing !== "closed" && source.corrections(row),
    );
  }

  const loadMatch = loader(summary, () => id, source.match, showMatch);
  const loadReasons = loader(
    reasons,
    () => id,
    source.explanation,
    ({ text, changes }) => fill(reasons, movesList(source, changes), html("p", { class: "story" }, text)),
  );

  async function refresh() {
    why.hidden = !(await loadMatch());
    if (!why.hidden) await loadReasons();
  }

  return {
    title: "Match",
    tab: "matches",
    element: html("div", { class: "stack single" }, summary, why),
    refresh,
  };
}
