// Names, ratings and notices, as every view shows them.

import { html, spoken } from "./dom.js";
import { address, points } from "./format.js";

export function nameLink(source, name, key = name) {
  const text = html("bdi", {}, name);
  if (!source.hasPage(name)) return text;
  return html("a", { href: address("competitor", { name }), "data-key": `name ${key}` }, text);
}

export function ratingChange(change) {
  const size = Math.abs(Math.round(change));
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

export function badges(row, pools) {
  const badge = (text, title) => [" ", html("span", { class: "badge", title }, text)];
  return [
    row.provisional && badge("provisional", "Too few results for a settled rating"),
    row.idle && badge("idle", "Has not played for a long time"),
    pools > 1 && row.pool > 1 && badge(`pool ${row.pool}`, "Comparable only with others in this pool"),
  ];
}

export const notice = (title, ...content) => html("div", { class: "notice" }, html("h3", {}, title), content);
