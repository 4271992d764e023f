// The front view: the searchable table and the latest results.

import { choice, offer, offerPools, pager } from "./controls.js";
import { afterPause, announce, fill, html } from "./dom.js";
import { address, counted, number } from "./format.js";
import { loader } from "./loader.js";
import { card, linkButton, notice } from "./parts.js";
import { resultList } from "./results.js";
import { drawTable } from "./table.js";

const PAGE_SIZE = 50;

function welcome(writing) {
  const bars = html("div", { class: "podium", "aria-hidden": "true" }, html("i"), html("i"), html("i"));
  const invitation =
    writing === "closed"
      ? html("p", {}, "The standings will appear here with the first result.")
      : [
          html("p", {}, "One result is enough to start. Names are added as they play."),
          linkButton("Enter the first result", address("enter"), "primary"),
          linkButton("Upload a spreadsheet", address("sheet")),
          linkButton("Add the members", address("members")),
        ];
  return html("div", { class: "notice welcome" }, bars, html("h2", {}, "The top spot is open"), invitation);
}

function legend({ rows, pools, omitted }) {
  return html(
    "div",
    { class: "legend" },
    html(
      "p",
      {},
      "The dot is the rating. True strength lies in the thick bar about two times in three, ",
      "and on the thin line about 19 times in 20. Where bars overlap, the order is still open.",
    ),
    pools > 1 &&
      html(
        "p",
        {},
        `There are ${number(pools)} pools that no result connects, each with its own ranks. `,
        "Ratings from different pools can't be compared.",
      ),
    rows.some((row) => row.unplayed) &&
      html("p", {}, "The unplayed have only a starting rating, and get a rank with their first match."),
    omitted > 0 && html("p", {}, `This copy leaves out ${counted(omitted, "more competitor")}.`),
  );
}

function nobodyFound(search, { omitted }) {
  const text = omitted
    ? `No name in this copy contains “${search}”, but it leaves out ${counted(omitted, "competitor")}.`
    : `No name contains “${search}”.`;
  return notice("Nobody found", search && html("p", {}, text));
}

/** Each table other than the overall one, as [the query that asks for it, its name]. */
const facetsOf = ({ contexts, dimensions }) => [
  ...contexts.map((context) => [JSON.stringify({ context }), context]),
  ...dimensions.map((dimension) => [JSON.stringify({ dimension }), dimension]),
];

export function standingsView({ source, overview, choices }) {
  const query = choices({ search: "", idle: false, pool: 0, context: "", dimension: "", offset: 0 });
  const search = html("input", {
    type: "search",
    id: "search",
    value: query.search,
    placeholder: "Find a name",
    "aria-label": "Find a name",
    "aria-keyshortcuts": "/",
    autocomplete: "off",
    oninput: afterPause(() => go({ search: search.value.trim() })),
  });
  const idle = html("input", {
    type: "checkbox",
    checked: query.idle,
    onchange: () => go({ idle: idle.checked }),
  });
  const pool = html("select", { "aria-label": "Pool", onchange: () => go({ pool: Number(pool.value) }) });
  const facet = html("select", {
    "aria-label": "Table",
    onchange: () => go({ context: "", dimension: "", ...JSON.parse(facet.value) }),
  });
  const idleLabel = html("span");
  const idleChoice = choice(idle, idleLabel);
  const [table, recent] = [html("div"), html("div")];
  const toolbar = html(
    "div",
    { class: "toolbar" },
    html("h2", {}, "Standings"),
    idleChoice,
    facet,
    pool,
    search,
  );
  const board = html("section", { class: "card" }, toolbar, table);
  const aside = card("Latest results", recent);
  const load = loader(table, () => ({ ...query, size: PAGE_SIZE }), source.standings, show);

  function show(page, live) {
    if (!page.rows.length && query.offset) return go({});
    if (!live && query.search) announce(`${counted(page.rows.length, "name")} shown`);
    idleChoice.hidden = !page.idle_hidden && !query.idle;
    idleLabel.textContent = query.idle ? "Show idle" : `Show ${number(page.idle_hidden)} idle`;
    if (!overview().competitors) return fill(table, welcome(overview().writing));
    if (!page.rows.length) return fill(table, nobodyFound(query.search, page));
    const place = { offset: query.offset, size: PAGE_SIZE, shown: page.rows.length, more: page.more };
    const foot = [pager({ ...place, total: query.search ? null : page.total }, turnTo), legend(page)];
    return drawTable(table, source, page, { live, withIdle: query.idle, foot });
  }

  async function turnTo(offset) {
    await go({ offset });
    board.scrollIntoView();
  }

  function go(changes) {
    query.change({ offset: 0, ...changes });
    return load();
  }

  function refresh() {
    const { competitors, latest, largest_pools: sizes } = overview();
    // One result can join the chosen pool to another.
    if (query.pool && !sizes[query.pool]) query.change({ pool: 0 });
    offerPools(pool, sizes, query.pool);
    const { context, dimension } = query;
    offer(
      facet,
      [["{}", "Overall"], ...facetsOf(overview())],
      JSON.stringify(context ? { context } : { dimension }),
    );
    facet.hidden = facet.length < 2 && !context && !dimension;
    toolbar.hidden = !competitors;
    aside.hidden = !latest.length;
    fill(recent, resultList(source, latest));
    return load();
  }

  idleChoice.hidden = true;
  return { element: html("div", { class: "columns" }, board, aside), refresh };
}
