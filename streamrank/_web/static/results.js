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
  const verb = match.winner === null ? "drew with" : match.winner === 0 ? "beat" : "lost to";
  // A long score wraps between its sets, never at the dash inside one.
  const sets = match.score?.split(" ").map((set) => html("span", { class: "whole" }, set));
  const score = html("span", { class: "score" }, sets ? [spoken(`${verb}, `), joined(sets, " ")] : verb);
  return html("div", { class: "duel" }, side(source, match, 0), " ", score, " ", side(source, match, 1));
}

function crowd(source, match) {
  const entries = match.sides.map((_, index) => [
    match.places && html("span", { class: "finish" }, `${match.places[index]}. `),
    side(source, match, index),
  ]);
  if (match.unlisted) entries.push(`and ${counted(match.unlisted, "other")}`);
  if (match.score) entries.push(html("span", { class: "score" }, match.score));
  const items = entries.map((entry) => html("span", {}, entry));
  return html("div", { class: "crowd" }, joined(items, " "));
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
