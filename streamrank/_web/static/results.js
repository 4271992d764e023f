// A list of matches.

import { html, spoken } from "./dom.js";
import { counted, day } from "./format.js";
import { nameLink } from "./parts.js";

const joined = (items, separator) => items.map((item, index) => [index > 0 && separator, item]);

function side(source, match, index) {
  const names = match.sides[index].map((name) => nameLink(source, name, `${match.id} ${name}`));
  return html("span", { class: index === match.winner ? "side won" : "side" }, joined(names, " + "));
}

function duel(source, match) {
  const verb = match.winner === null ? "drew" : match.winner === 0 ? "beat" : "lost to";
  const score = html("span", { class: "score" }, match.score ? [spoken(`${verb}, `), match.score] : verb);
  return html("div", { class: "duel" }, side(source, match, 0), " ", score, " ", side(source, match, 1));
}

function crowd(source, match) {
  const sides = match.sides.map((_, index) => [
    match.places && `${match.places[index]}. `,
    side(source, match, index),
  ]);
  const rest = match.unlisted > 0 && ` and ${counted(match.unlisted, "other")}`;
  return html("div", { class: "crowd" }, joined(sides, ", "), rest, match.score && ` (${match.score})`);
}

function outcome(text) {
  const short = { won: "W", drew: "D", lost: "L" }[text];
  if (!short) return html("span", { class: "outcome" }, spoken("place "), text);
  return html(
    "span",
    { class: `outcome ${text}` },
    html("span", { "aria-hidden": "true" }, short),
    spoken(text),
  );
}

/** `action(match)` may give a control to put at the end of each row. */
export function resultList(source, matches, action) {
  const row = (match) =>
    html(
      "li",
      {},
      match.outcome && outcome(match.outcome),
      html(
        "div",
        { class: "result" },
        html("small", {}, [day(match.time), ...match.labels].filter(Boolean).join(" · ")),
        match.duel ? duel(source, match) : crowd(source, match),
      ),
      action?.(match),
    );
  return html("ol", { class: "results" }, matches.map(row));
}
