// The standings table, with every error bar on one shared axis.

import { fill, html, spoken } from "./dom.js";
import { number, played, points, rankRange, ticks } from "./format.js";
import { badges, nameLink, ratingChange, ratingWithError } from "./parts.js";

function axisFor(rows) {
  // A newcomer's wide bar would squeeze all the others, so bars may run off the ends.
  const errors = rows.map((row) => row.error).sort((a, b) => a - b);
  const reach = Math.max(10, 2.3 * errors[Math.floor(errors.length / 2)]);
  const low = Math.min(...rows.map((row) => row.rating)) - reach;
  const high = Math.max(...rows.map((row) => row.rating)) + reach;
  const share = (rating) => 100 * Math.min(1, Math.max(0, (rating - low) / (high - low)));
  const marks = ticks(low, high, 7).filter((rating) => share(rating) > 4 && share(rating) < 96);
  return { marks, from: (rating) => `${share(rating)}%`, to: (rating) => `${100 - share(rating)}%` };
}

function errorBar({ rating, error }, axis) {
  const span = (name, width) =>
    html("i", { class: name, style: { left: axis.from(rating - width), right: axis.to(rating + width) } });
  return html(
    "div",
    {
      class: "bar",
      title: `Very likely from ${points(rating - 2 * error)} to ${points(rating + 2 * error)}`,
    },
    axis.marks.map((mark) => html("i", { class: "rule", style: { left: axis.from(mark) } })),
    span("outer", 2 * error),
    span("inner", error),
    html("i", { class: "dot", style: { left: axis.from(rating) } }),
  );
}

function head(axis) {
  const column = (name, ...text) => html("th", { scope: "col", class: name }, text);
  const labels = axis.marks.map((mark) => html("span", { style: { left: axis.from(mark) } }, points(mark)));
  return html(
    "thead",
    {},
    html(
      "tr",
      {},
      column("place", html("span", { "aria-hidden": "true" }, "#"), spoken("Rank")),
      column("who", "Name"),
      column("figure", "Rating"),
      html("td", { class: "plot", "aria-hidden": "true" }, html("div", { class: "axis" }, labels)),
      column("wide", "Likely rank"),
      column("wide narrow", "Change"),
      column("wide narrow", "Played"),
    ),
  );
}

function line(source, row, axis, pools) {
  const medal = row.rank <= 3 ? ` medal-${row.rank}` : "";
  const detail = `likely rank ${rankRange(row)} · ${played(row.games)}`;
  return html(
    "tr",
    { "data-name": row.name, "data-games": row.games, class: row.provisional && "provisional" },
    html("td", { class: "place" }, html("span", { class: `rank${medal}` }, number(row.rank))),
    html(
      "th",
      { scope: "row", class: "who" },
      nameLink(source, row.name),
      badges(row, pools),
      html("small", { class: "detail" }, detail),
    ),
    html("td", { class: "figure" }, ratingWithError(row.rating, row.error)),
    html("td", { class: "plot", "aria-hidden": "true" }, errorBar(row, axis)),
    html("td", { class: "wide" }, rankRange(row)),
    html("td", { class: "wide narrow" }, ratingChange(row.change)),
    html("td", { class: "wide narrow" }, number(row.games)),
  );
}

const lines = (parent) => [...parent.querySelectorAll("tbody tr")];

/** Draw the table in `parent`. If `live`, rows slide to their new places and those who played light up. */
export function drawTable(parent, source, { rows, pools }, live) {
  const before = new Map(lines(parent).map((tr) => [tr.dataset.name, { top: tr.offsetTop, ...tr.dataset }]));
  const axis = axisFor(rows);
  const body = html(
    "tbody",
    {},
    rows.map((row) => line(source, row, axis, pools)),
  );
  fill(parent, html("table", { class: "standings", "aria-label": "Standings" }, head(axis), body));
  if (!live || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  for (const tr of lines(parent)) {
    const old = before.get(tr.dataset.name);
    if (old?.games !== tr.dataset.games) tr.classList.add("fresh");
    if (old && old.top !== tr.offsetTop) {
      const start = `translateY(${old.top - tr.offsetTop}px)`;
      tr.animate({ transform: [start, "none"] }, { duration: 450, easing: "ease-out" });
    }
  }
}
