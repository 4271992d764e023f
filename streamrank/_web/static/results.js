// A list of matches.

import { html, spoken } from "./dom.js";
import { address, counted, day, number, teamName } from "./format.js";
import { nameLink } from "./parts.js";

const joined = (items, separator) => items.map((item, index) => [index > 0 && separator, item]);

function side(source, match, index) {
  const names = match.sides[index].map((name) => nameLink(source, name, `${match.id} ${name}`));
  return html("span", { class: index === match.winner ? "side won" : "side" }, joined(names, " + "));
}

export function plainSide(names) {
  const members = names.map((name) => html("bdi", {}, name));
  return html("span", { class: "side" }, joined(members, " + "));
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
    match.terms && html("span", { class: "finish" }, ` ${match.terms[index]}`),
  ]);
  if (match.unlisted) entries.push(`and ${counted(match.unlisted, "other")}`);
  if (match.score) entries.push(html("span", { class: "score" }, match.score));
  const items = entries.map((entry) => html("span", {}, entry));
  return html("div", { class: "crowd" }, joined(items, " "));
}

function outcome(text) {
  const short = { won: "W", drew: "D", lost: "L" }[text];
  if (!short) return html("span", { class: "outcome place" }, spoken("place "), text);
  return html(
    "span",
    { class: `outcome ${text}` },
    html("span", { "aria-hidden": "true" }, short),
    spoken(text),
  );
}

export const resultLine = (source, match) => (match.duel ? duel(source, match) : crowd(source, match));

export const headStartWords = (sides, lead) =>
  `${teamName(sides[lead > 0 ? 0 : 1])} starts ${number(Math.abs(lead))} up`;

/** The day, and whatever else sets the match apart. */
export const circumstances = (match) =>
  [day(match.time), ...match.labels, match.head_start && headStartWords(match.sides, match.head_start)]
    .filter(Boolean)
    .join(" · ");

/** Who won, in words, as a score alone is easily read the wrong way round. */
export function winnerWords(match) {
  if (match.terms) return "A measurement";
  const winners = match.duel
    ? [match.sides[match.winner]].filter(Boolean)
    : match.sides.filter((_, at) => match.places[at] === match.places[0]);
  return winners.length ? `${winners.map(teamName).join(" and ")} won` : "A draw";
}

export function resultItem(source, match) {
  const opener = {
    class: "opener",
    href: address("match", { id: match.id }),
    "data-key": `open ${match.id}`,
  };
  return html(
    "li",
    {},
    match.outcome && outcome(match.outcome),
    html("div", { class: "result" }, html("small", {}, circumstances(match)), resultLine(source, match)),
    html("a", { ...opener, "aria-label": `Open ${match.text}` }, "›"),
  );
}

export const resultList = (source, matches) =>
  html(
    "ol",
    { class: "results" },
    matches.map((match) => resultItem(source, match)),
  );

/** How the league records its results, going by the latest. */
export const habitsOf = ({ latest }) => ({
  inSets: latest.some((match) => match.in_sets),
  keepsScores: !latest.length || latest.some((match) => match.score),
});
