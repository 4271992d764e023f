// The page as one file: data comes from the JSON that `publish` put in it.

import { start } from "./app.js";
import { byId } from "./dom.js";

const data = JSON.parse(byId("data").textContent);
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const unpack = ({ columns, rows }) =>
  rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
const [active, everyone] = [data.active, data.everyone ?? data.active].map((table) => ({
  rows: unpack(table),
  about: table.about,
}));
const pages = new Map(data.pages.map((page) => [page.standing.name, page]));
const rivals = data.pages.slice(0, data.forecasts.length);

function refuse(message) {
  throw Object.assign(new Error(message), { refused: true });
}

function slice(rows, offset, size) {
  return { rows: rows.slice(offset, offset + size), more: rows.length > offset + size };
}

const pageOf = (name) => pages.get(name) ?? refuse(`This copy has no page for “${name}”.`);

function placeOf(side) {
  const exact = rivals.findIndex((page) => page.side === side);
  const place = exact >= 0 ? exact : rivals.findIndex((page) => fold(page.side) === fold(side));
  return place >= 0
    ? place
    : refuse(`“${side}” is not among the ${rivals.length} names that this copy has forecasts for.`);
}

function forecastFor(a, b) {
  if (a === b) refuse("Choose two different sides.");
  // Each pair is stored once, under the one who is placed lower.
  const [higher, draw, lower, margin] = data.forecasts[Math.max(a, b)][Math.min(a, b)];
  if (a < b) return { p_a: higher, p_draw: draw, p_b: lower, margin };
  return { p_a: lower, p_draw: draw, p_b: higher, margin: -margin };
}

start({
  live: false,
  hasPage: (name) => pages.has(name),
  hasForecasts: (side) => rivals.some((page) => page.side === side),
  overview: async () => data.overview,
  async standings({ search, idle, pool, offset, size }) {
    const wanted = fold(search);
    const matching = (row) =>
      (!pool || row.pool === pool) && (!wanted || (row.key ??= fold(row.name)).includes(wanted));
    const table = idle || !active.rows.some(matching) ? everyone : active;
    const rows = table.rows.filter(matching);
    const facts = { ...table.about, idle_hidden: data.idle_hidden, omitted: data.omitted };
    return { ...slice(rows, offset, size), total: rows.length, ...facts };
  },
  async competitor(name) {
    return { ...pageOf(name), history: unpack(pageOf(name).history) };
  },
  matches: async ({ name, offset, size }) => slice(pageOf(name).matches, offset, size),
  names: async (search) =>
    rivals.map((page) => page.side).filter((side) => fold(side).includes(fold(search))),
  async versus(query) {
    const [a, b] = [placeOf(query.a), placeOf(query.b)];
    const sides = { a: [rivals[a].standing], b: [rivals[b].standing] };
    return { ...sides, forecast: forecastFor(a, b), comparison: null, meetings: [], contexts: [] };
  },
});
