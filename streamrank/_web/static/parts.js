// Names, ratings and notices, as every view shows them.

import { html, spoken } from "./dom.js";
import { address, points } from "./format.js";

export function nameLink(source, name, key = name) {
  const text = html("bdi", {}, name);
  if (!source.hasPage(name)) return text;
  return html("a", { href: address("competitor", { name }), "data-key": `name ${key}` }, text);
}

export function ratingChange(change) {
  const size = Math.round(Math.abs(change));
  if (!size)
    return html("span", { class: "change" }, html("span", { "aria-hidden": "true" }, "–"), spoken("none"));
  const [way, arrow] = change > 0 ? ["up", "▲"] : ["down", "▼"];
  const sign = html("span", { class: "arrow", "aria-hidden": "true" }, arrow);
  return html("span", { class: `change ${way}` }, sign, spoken(`${way} `), size);
}

export const ratingWithError = (rating, error) => [
  html("b", { class: "rating" }, points(rating)),
  " ",
  html("span", { class: "error" }, `±${points(error)}`),
];

const REASONS = {
  "few games": "This rating rests on few games so far",
  "time away": "This rating is less sure after time away",
  "wide error": "This rating has a wide error despite many games",
};

const badge = (text, title) => [" ", html("span", { class: "badge", title }, text)];

export function badges({ unplayed, provisional_reason: reason, idle }) {
  return [
    reason && !unplayed && badge(`provisional: ${reason}`, REASONS[reason]),
    idle && badge("idle", "Has not played for a long time"),
  ];
}

export const notice = (title, ...content) => html("div", { class: "notice" }, html("h3", {}, title), content);

export const card = (title, ...content) =>
  html("section", { class: "card" }, html("h2", { class: "heading" }, title), content);

export const linkButton = (text, href, style = "") =>
  html("a", { class: `button ${style}`, href, "data-key": text }, text);

/** Each competitor's rating, and how far a match moved it. */
export function movesList(source, changes) {
  const line = (row) =>
    html(
      "li",
      {},
      nameLink(source, row.name),
      html("span", {}, ratingWithError(row.rating, row.error)),
      ratingChange(row.change),
    );
  return html("ul", { class: "moves" }, changes.map(line));
}

export const warningList = (warnings = []) => warnings.map((text) => html("p", { class: "warning" }, text));
