// One competitor: their standing, their rating over time and their matches.

import { pager } from "./controls.js";
import { fill, html, latestOnly } from "./dom.js";
import { address, day, number, played, rankRange } from "./format.js";
import { badges, ratingChange, ratingWithError } from "./parts.js";
import { resultList } from "./results.js";
import { trendCard } from "./trend.js";

const PAGE_SIZE = 20;

const tile = (label, value, note) =>
  html(
    "div",
    { class: "tile" },
    html("dt", {}, label),
    html("dd", {}, value, note && html("small", {}, note)),
  );

const strong = (text) => html("b", { class: "rating" }, text);

function rankTile(standing, divided) {
  if (standing.unplayed) return tile("Rank", strong("Unplayed"), "ranked from their first match");
  const pool = divided || standing.pool > 1 ? ` in pool ${number(standing.pool)}` : "";
  const label = `Rank${pool}${standing.idle ? ", with the idle" : ""}`;
  return tile(label, strong(number(standing.pool_rank)), `likely ${rankRange(standing)}`);
}

function tiles({ standing, wins, draws, losses, first_played: first, contexts, dimensions }, divided) {
  const record = [wins, ...(draws ? [draws] : []), losses].map(number).join("–");
  const last = standing.last_played;
  const extras = Object.entries(contexts).concat(Object.entries(dimensions));
  return [
    html(
      "dl",
      { class: "tiles" },
      tile(
        "Rating",
        ratingWithError(standing.rating, standing.error),
        standing.unplayed ? "their seed" : ["last change ", ratingChange(standing.change)],
      ),
      rankTile(standing, divided),
      tile(draws ? "Won–drawn–lost" : "Won–lost", strong(record), played(standing.games)),
      last && tile("Last played", strong(day(last)), first && `first on ${day(first)}`),
    ),
    extras.length > 0 &&
      html(
        "dl",
        { class: "tiles minor" },
        extras.map(([name, pair]) => tile(name, ratingWithError(...pair))),
      ),
  ];
}

export function competitorView({ source, overview, parameters }) {
  const name = parameters.get("name") ?? "";
  const trend = trendCard();
  const [profile, matches] = [html("section", { class: "card padded" }), html("div")];
  const record = html(
    "section",
    { class: "card", hidden: true },
    html("h3", { class: "heading" }, "Matches"),
    matches,
  );
  let offset = 0;

  const loadProfile = latestOnly(
    () => source.competitor(name),
    (data) => {
      const title = html("h2", {}, html("bdi", {}, data.standing.name), badges(data.standing));
      const versus = { class: "button", href: address("versus", { a: data.side }), "data-key": "versus" };
      const link = source.hasForecasts(data.side) && html("a", versus, "Head to head");
      fill(profile, html("div", { class: "profile" }, title, link), tiles(data, overview().divided));
      trend.draw(data.history);
    },
  );
  const loadMatches = latestOnly(
    () => source.matches({ name, offset, size: PAGE_SIZE }),
    ({ rows, more }) => {
      record.hidden = !rows.length && !offset;
      const place = { offset, size: PAGE_SIZE, shown: rows.length, more };
      fill(matches, resultList(source, rows), pager(place, turnTo));
    },
  );

  function turnTo(target) {
    offset = target;
    return loadMatches();
  }

  const left = html("div", { class: "stack" }, profile, trend.element);
  return {
    title: name,
    element: html("div", { class: "columns even" }, left, record),
    refresh: () => Promise.all([loadProfile(), loadMatches()]),
  };
}
