// The page as one file: data comes from the JSON that `publish` put in it.

import { start } from "./app.js";
import { byId } from "./dom.js";
import { counted, isoDay, played } from "./format.js";

const data = JSON.parse(byId("data").textContent);
const unpack = ({ columns, rows }) =>
  rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
const unpacked = (table) => table && { ...table, rows: unpack(table) };
const [active, everyone] = [data.active, data.everyone].map(unpacked);
const facets = new Map(data.facets.map(([type, name, table]) => [`${type} ${name}`, unpacked(table)]));
const seasons = new Map(data.seasons.map(([name, table]) => [name, unpacked(table)]));
const matches = new Map(data.matches.map((row) => [row.id, row]));
const pages = new Map(data.pages.map((page) => [page.standing.name, page]));
const rivals = data.pages.slice(0, data.forecasts.length).map((page) => page.standing);

/** As the library's search sees a name: without capitals or accents. */
function fold(text) {
  const plain = text
    .trim()
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, "");
  return Array.from(plain, (letter) => data.plain_letters[letter] ?? letter).join("");
}

const named = (names, text) =>
  names.find((name) => name === text) ?? names.find((name) => fold(name) === fold(text));

function refuse(message) {
  throw Object.assign(new Error(message), { refused: true });
}

function slice(rows, offset, size) {
  return { rows: rows.slice(offset, offset + size), more: rows.length > offset + size };
}

const pageOf = (name) =>
  pages.get(named([...pages.keys()], name)) ??
  refuse(`This copy has pages for ${counted(pages.size, "competitor")}, and “${name}” is not one of them.`);

function placeOf([side]) {
  const names = rivals.map(({ name }) => name);
  const place = names.indexOf(named(names, side));
  if (place < 0)
    refuse(`“${side}” is not among the ${rivals.length} names that this copy has forecasts for.`);
  return place;
}

function forecastFor(a, b) {
  if (a === b) refuse("Choose two different sides.");
  // Each pair is stored once, under the one who is placed lower.
  const [higher, draw, lower, margin] = data.forecasts[Math.max(a, b)][Math.min(a, b)];
  if (a < b) return { p_a: higher, p_draw: draw, p_b: lower, margin };
  return { p_a: lower, p_draw: draw, p_b: higher, margin: -margin };
}

async function standings({ search, idle, pool, context, dimension, offset, size }) {
  const wanted = fold(search);
  const matching = (row) =>
    (!pool || row.pool === pool) && (!wanted || (row.key ??= fold(row.name)).includes(wanted));
  const facet = (context && `context ${context}`) || (dimension && `dimension ${dimension}`);
  const table = facet
    ? (facets.get(facet) ?? refuse("This copy leaves that table out."))
    : (idle && everyone) || active;
  const alsoIdle = wanted && table === active && everyone ? everyone.rows.filter((row) => row.idle) : [];
  const rows = [...table.rows, ...alsoIdle].filter(matching);
  const idleHidden = facet || !everyone ? 0 : everyone.rows.length - active.rows.length;
  return { ...table.about, ...slice(rows, offset, size), total: rows.length, idle_hidden: idleHidden };
}

async function season({ season: name = "", pool, offset, size }) {
  const table = seasons.get(name) ?? refuse("This copy leaves that season out.");
  const inPool = (row) => !pool || row.pool === pool;
  const rows = table.rows.filter(inPool);
  return {
    ...table.about,
    ...slice(rows, offset, size),
    total: rows.length,
    improved: table.about.improved.filter(inPool),
  };
}

async function listMatches({ name, rival, until, offset, size }) {
  const [first, second] = [name, rival].filter(Boolean).map(pageOf);
  const listed = first?.matches ?? data.latest;
  const shared = second && new Set(second.matches.map(([id]) => id));
  const rows = listed
    .map(([id, outcome]) => ({ ...matches.get(id), outcome }))
    .filter((row) => (!shared || shared.has(row.id)) && (!until || !row.time || isoDay(row.time) <= until));
  const omitted = first
    ? Math.max(first.omitted, second?.omitted ?? 0)
    : data.overview.matches - listed.length;
  return { ...slice(rows, offset, size), omitted };
}

start({
  live: false,
  hasPage: (name) => pages.has(name),
  hasForecasts: (name) => rivals.some((row) => row.name === name),
  overview: async () => data.overview,
  standings,
  season,
  competitor: async (name) => pageOf(name),
  history: async (name) => unpack(pageOf(name).history),
  matches: listMatches,
  match: async (id) => ({
    row: matches.get(id) ?? refuse(`It is not among the ${played(matches.size)} that this copy holds.`),
  }),
  explanation: async () => ({ changes: [], text: "This copy leaves out why each match moved the ratings." }),
  names: async (search) => ({
    names: [...pages.keys()].filter((name) => fold(name).includes(fold(search))).slice(0, 8),
  }),
  async versus(query) {
    const [a, b] = [placeOf(query.a), placeOf(query.b)];
    return { a: [rivals[a]], b: [rivals[b]], forecast: forecastFor(a, b), comparison: null };
  },
});
