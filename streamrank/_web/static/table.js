// The standings: a table for each pool, with its error bars on one axis, and one for the unplayed.

import { fill, html, spoken } from "./dom.js";
import { number, played, points, rankRange, ticks } from "./format.js";
import { badges, nameLink, ratingChange, ratingWithError } from "./parts.js";

const FEWEST_FOR_MEDALS = 4;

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

function head(axis, ranked) {
  const column = (name, ...text) => html("th", { scope: "col", class: name }, text);
  const labels = axis.marks.map((mark) => html("span", { style: { left: axis.from(mark) } }, points(mark)));
  return html(
    "thead",
    {},
    html(
      "tr",
      {},
      column("place", html("span", { "aria-hidden": "true" }, ranked && "#"), spoken("Rank")),
      column("who", "Name"),
      column("figure", "Rating"),
      html("td", { class: "plot", "aria-hidden": "true" }, html("div", { class: "axis" }, labels)),
      column("wide", html("span", { class: !ranked && "vacant" }, "Likely rank")),
      column("wide narrow", html("span", { class: !ranked && "vacant" }, "Change")),
      column("wide narrow", "Played"),
    ),
  );
}

export function rankMark(rank, hasMedals) {
  const medal = rank && hasMedals && rank <= 3 ? ` medal-${rank}` : "";
  return html("span", { class: `rank${medal}` }, rank && number(rank));
}

/** A stray pair who have met only each other have won no podium. */
export const poolHasMedals = (pool, sizes) => pool === 1 || sizes[pool] >= FEWEST_FOR_MEDALS;

function line(source, row, axis, ranked, hasMedals) {
  const detail = ranked ? `likely rank ${rankRange(row)} · ${played(row.games)}` : played(row.games);
  return html(
    "tr",
    { "data-name": row.name, "data-games": row.games, class: row.provisional && "provisional" },
    html("td", { class: "place" }, rankMark(ranked && row.pool_rank, hasMedals)),
    html(
      "th",
      { scope: "row", class: "who" },
      nameLink(source, row.name),
      badges(row),
      html("small", { class: "detail" }, detail),
    ),
    html("td", { class: "figure" }, ratingWithError(row.rating, row.error)),
    html("td", { class: "plot", "aria-hidden": "true" }, errorBar(row, axis)),
    html("td", { class: "wide" }, ranked && rankRange(row)),
    html("td", { class: "wide narrow" }, ranked && ratingChange(row.change)),
    html("td", { class: "wide narrow" }, number(row.games)),
  );
}

/** Runs of rows under one title. A lone pool needs none. */
export function sections(rows, divided, isApart = () => false) {
  const found = new Map();
  for (const row of rows) {
    const pool = divided ? `Pool ${number(row.pool)}` : "";
    const title = row.unplayed ? "Unplayed" : isApart(row) ? `${pool && `${pool}: `}Idle` : pool;
    found.set(title, [...(found.get(title) ?? []), row]);
  }
  return [...found];
}

function section(source, title, rows, ranked, hasMedals) {
  const axis = axisFor(rows);
  const body = html(
    "tbody",
    {},
    rows.map((row) => line(source, row, axis, ranked, hasMedals)),
  );
  return [
    title && html("h3", { class: "section" }, title),
    html("table", { class: "standings", "aria-label": title || "Standings" }, head(axis, ranked), body),
  ];
}

const lines = (parent) => [...parent.querySelectorAll("tbody tr")];
const topOf = (tr) => tr.offsetTop + tr.closest("table").offsetTop;

/**
 * Draw the tables, and then `foot`, in `parent`.
 * If `live`, rows slide to their new places and those who played light up.
 * Unless the table is `withIdle`, any idle rows are the finds of a search, and have no rank in it.
 */
export function drawTable(parent, source, { rows, divided, largest_pools: sizes }, { live, withIdle, foot }) {
  const isApart = (row) => row.idle && !withIdle;
  const before = new Map(lines(parent).map((tr) => [tr.dataset.name, { top: topOf(tr), ...tr.dataset }]));
  fill(
    parent,
    sections(rows, divided, isApart).map(([title, members]) => {
      const [first] = members;
      return section(
        source,
        title,
        members,
        !first.unplayed && !isApart(first),
        poolHasMedals(first.pool, sizes),
      );
    }),
    foot,
  );
  if (!live || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  for (const tr of lines(parent)) {
    const old = before.get(tr.dataset.name);
    if (old?.games !== tr.dataset.games) tr.classList.add("fresh");
    if (old && old.top !== topOf(tr)) {
      const start = `translateY(${old.top - topOf(tr)}px)`;
      tr.animate({ transform: [start, "none"] }, { duration: 450, easing: "ease-out" });
    }
  }
}
