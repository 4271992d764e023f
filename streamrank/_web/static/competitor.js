// One competitor: their standing, their rating over time and their matches.

import { fill, html } from "./dom.js";
import { address, counted, day, number, played, rankRange } from "./format.js";
import { loader } from "./loader.js";
import { matchPages } from "./matches.js";
import { badges, card, linkButton, ratingChange, ratingWithError } from "./parts.js";
import { trendCard } from "./trend.js";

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

function recordTiles({ wins, draws, losses, races, races_won: racesWon, mean_place: meanPlace }) {
  const record = [wins, ...(draws ? [draws] : []), losses].map(number).join("–");
  const duels = wins + draws + losses;
  return [
    duels > 0 && tile(draws ? "Won–drawn–lost" : "Won–lost", strong(record), played(duels)),
    races > 0 &&
      tile("Average place", strong(number(meanPlace)), `${counted(races, "race")}, ${racesWon} won`),
  ];
}

function tiles(profile, divided) {
  const { standing, first_played: first, contexts, dimensions } = profile;
  const last = standing.last_played;
  const extras = Object.entries(contexts).concat(Object.entries(dimensions));
  return [
    html(
      "dl",
      { class: "tiles" },
      tile(
        "Rating",
        ratingWithError(standing.rating, standing.error),
        standing.unplayed ? "their starting rating" : ["last change ", ratingChange(standing.change)],
      ),
      rankTile(standing, divided),
      recordTiles(profile),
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

export function competitorView({ source, overview, choices }) {
  const query = choices({ name: "", offset: 0, hindsight: "" });
  const { name } = query;
  const trend = trendCard(query);
  const profile = html("section", { class: "card padded" });
  const matches = matchPages(source, query, () => ({ name }));
  const record = card("Matches", matches.element);

  function showProfile(data) {
    const title = html("h2", {}, html("bdi", {}, data.standing.name), badges(data.standing));
    const links = html(
      "div",
      { class: "buttons" },
      source.hasForecasts(name) && linkButton("Head to head", address("versus", { a: data.standing.name })),
      overview().writing !== "closed" && linkButton("Rename or merge", address("name", { name })),
    );
    fill(profile, html("div", { class: "profile" }, title, links), tiles(data, overview().divided));
  }

  const loadProfile = loader(profile, () => name, source.competitor, showProfile);

  async function refresh() {
    const isFound = await loadProfile();
    record.hidden = trend.element.hidden = !isFound;
    if (isFound) await Promise.all([matches.load(), source.history(name).then(trend.draw)]);
  }

  const left = html("div", { class: "stack" }, profile, trend.element);
  return { title: name, element: html("div", { class: "columns even" }, left, record), refresh };
}
