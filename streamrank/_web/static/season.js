// A season's table, by points, and its most improved.

import { dateInput, field, offer, offerPools, pager } from "./controls.js";
import { fill, html, spoken } from "./dom.js";
import { address, counted, day, number, played } from "./format.js";
import { loader } from "./loader.js";
import { card, linkButton, nameLink, notice, ratingChange } from "./parts.js";
import { poolHasMedals, rankMark, sections } from "./table.js";

const PAGE_SIZE = 50;
const SINCE = ""; // in the list of seasons; no season's name is empty

/** The rows of a span of time, with their records and points: a table for each pool. */
export function pointsTables(source, { rows, divided, largest_pools: sizes, has_races: hasRaces }) {
  const hasDraws = rows.some((row) => row.drawn);
  const columns = [
    ["P", "Played", (row) => number(row.played)],
    ["W", "Won", (row) => number(row.won)],
    hasDraws && ["D", "Drawn", (row) => number(row.drawn)],
    !hasRaces && ["L", "Lost", (row) => number(row.lost)],
    ["Pts", "Points", (row) => html("b", {}, number(row.points))],
    ["Gain", "Rating gained", (row) => ratingChange(row.gained)],
  ].filter(Boolean);
  const heading = ([short, long]) =>
    html("th", { scope: "col", title: long }, html("span", { "aria-hidden": "true" }, short), spoken(long));
  const line = (row) =>
    html(
      "tr",
      { "data-name": row.name },
      html("td", {}, rankMark(row.pool_rank, poolHasMedals(row.pool, sizes))),
      html("th", { scope: "row" }, nameLink(source, row.name)),
      columns.map(([, , cell]) => html("td", {}, cell(row))),
    );
  return sections(rows, divided).map(([title, members]) => [
    title && html("h3", { class: "section" }, title),
    html(
      "table",
      { class: "points", "aria-label": title || "Points" },
      html("thead", {}, html("tr", {}, [["#", "Rank"], ["Name", "Name"], ...columns].map(heading))),
      html("tbody", {}, members.map(line)),
    ),
  ]);
}

function improvedList(source, rows) {
  const line = (row) =>
    html(
      "li",
      {},
      nameLink(source, row.name, `improved ${row.name}`),
      html("small", {}, played(row.played)),
      ratingChange(row.gained),
    );
  return html("ol", { class: "moves improved" }, rows.map(line));
}

function spanWords(season, since) {
  if (!season) return since ? `Since ${day(since)}` : "Every match so far";
  if (!season.end) return `Since ${day(season.start)}`;
  return `Final table, from ${day(season.start)} until the next season began on ${day(season.end)}`;
}

export function seasonView({ source, overview, choices }) {
  const query = choices({ season: "", dated: false, since: "", pool: 0, offset: 0 });
  const season = html("select", {
    "aria-label": "Season",
    onchange: () => go({ season: season.value, dated: season.value === SINCE, pool: 0 }),
  });
  const since = dateInput({ value: query.since, onchange: () => go({ since: since.value }) });
  const sinceField = field("Since", since);
  const pool = html("select", {
    "aria-label": "Pool",
    hidden: true,
    onchange: () => go({ pool: +pool.value }),
  });
  const [table, climbers, span] = [html("div"), html("div"), html("p", { class: "tally" })];
  const toolbar = html("div", { class: "toolbar" }, html("h2", {}, "Season"), season, pool, sinceField);
  const board = html("section", { class: "card" }, toolbar, span, table);
  const aside = card("Most improved", climbers);

  function chosen() {
    const { seasons } = overview();
    if (query.dated) return null;
    return (
      seasons.find(({ name }) => name === query.season) ?? seasons.find(({ current }) => current) ?? null
    );
  }

  function question() {
    const when = chosen() ? { season: chosen().name } : { since: query.since };
    return { ...when, pool: query.pool, offset: query.offset, size: PAGE_SIZE };
  }

  const load = loader(table, question, source.season, (page) => {
    if (!query.pool) offerPools(pool, page.largest_pools, 0);
    else if (!pool.length) offerPools(pool, overview().largest_pools, query.pool);
    const place = { offset: query.offset, size: PAGE_SIZE, shown: page.rows.length, ...page };
    const [, draw, loss] = page.points.map(number);
    const rules = `A win earns ${counted(page.points[0], "point")}, a draw ${draw} and a loss ${loss}. `;
    const canStart = overview().writing !== "closed" && !overview().seasons.length;
    fill(
      table,
      page.rows.length ? pointsTables(source, page) : notice("No matches yet"),
      pager(place, (offset) => go({ offset })),
      html(
        "div",
        { class: "legend" },
        html("p", {}, rules, "Gain is the rating at the end less the rating at the start."),
        page.has_races && html("p", {}, "In a race, only first place counts as a win."),
        page.omitted > 0 &&
          html("p", {}, `This copy leaves out ${counted(page.omitted, "more competitor")}.`),
      ),
      canStart && html("div", { class: "pager" }, linkButton("Start a season", address("new-season"))),
    );
    aside.hidden = !page.improved.length;
    const where = page.divided ? ` in pool ${page.improved[0]?.pool}` : "";
    const rule = html("p", { class: "legend" }, `Of those${where} with ${played(page.enough)} or more.`);
    fill(climbers, improvedList(source, page.improved), rule);
  });

  function go(changes) {
    query.change({ offset: 0, ...changes });
    aside.hidden = true;
    return refresh();
  }

  function refresh() {
    const names = overview().seasons.map(({ name }) => [name, name]);
    offer(
      season,
      [...names.reverse(), [SINCE, source.live ? "Since a date" : "All time"]],
      chosen()?.name ?? SINCE,
    );
    season.hidden = !names.length;
    sinceField.hidden = Boolean(chosen()) || !source.live;
    span.textContent = spanWords(chosen(), query.since);
    return load();
  }

  aside.hidden = true;
  return { title: "Season", element: html("div", { class: "columns" }, board, aside), refresh };
}
