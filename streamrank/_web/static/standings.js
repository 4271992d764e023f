// The front view: the searchable table and the latest results.

import { choice, pager } from "./controls.js";
import { afterPause, announce, fill, html, latestOnly } from "./dom.js";
import { address, counted, number } from "./format.js";
import { notice } from "./parts.js";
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
          html("a", { class: "button primary", href: address("enter") }, "Enter the first result"),
          html(
            "p",
            {},
            "Already have a season on file? Run ",
            html("code", {}, "streamrank replay results.csv"),
          ),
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

export function standingsView({ source, overview, parameters }) {
  const query = {
    search: parameters.get("search") ?? "",
    idle: parameters.has("idle"),
    pool: Math.max(0, parseInt(parameters.get("pool"), 10) || 0),
    offset: Math.max(0, parseInt(parameters.get("offset"), 10) || 0),
  };
  const search = html("input", {
    type: "search",
    id: "search",
    value: query.search,
    placeholder: "Find a name",
    "aria-label": "Find a name",
    "aria-keyshortcuts": "/",
    autocomplete: "off",
    oninput: afterPause(() => go({ search: search.value.trim(), offset: 0 })),
  });
  const idle = html("input", {
    type: "checkbox",
    checked: query.idle,
    onchange: () => go({ idle: idle.checked, offset: 0 }),
  });
  const pool = html("select", {
    "aria-label": "Pool",
    onchange: () => go({ pool: Number(pool.value), offset: 0 }),
  });
  const idleLabel = html("span");
  const idleChoice = choice(idle, idleLabel);
  const [table, foot, recent] = [html("div"), html("div"), html("div")];
  const toolbar = html("div", { class: "toolbar" }, html("h2", {}, "Standings"), idleChoice, pool, search);
  const board = html("section", { class: "card" }, toolbar, table, foot);
  const aside = html("aside", { class: "card" }, html("h2", { class: "heading" }, "Latest results"), recent);
  const element = html("div", { class: "columns" }, board, aside);
  let drawnQuery = null;

  const load = latestOnly(
    () => {
      // One result can join the chosen pool to another.
      if (!overview().largest_pools[query.pool]) query.pool = 0;
      return source.standings({ ...query, size: PAGE_SIZE });
    },
    (page) => {
      if (!page.rows.length && query.offset) return go({ offset: 0 });
      const live = drawnQuery === JSON.stringify(query);
      if (drawnQuery && !live) announce(`${counted(page.rows.length, "name")} shown`);
      drawnQuery = JSON.stringify(query);
      show(page, live);
    },
  );

  /** Where the pools fit on one page, there is nothing to choose. */
  function offerPools(page) {
    const sizes = Object.entries(overview().largest_pools);
    const choices = [[0, "All pools"], ...sizes.map(([key, size]) => [key, `Pool ${key} (${number(size)})`])];
    pool.hidden = sizes.length < 2 || !(query.pool || page.total > PAGE_SIZE);
    // Filling it again would close the list under the reader's finger.
    if (pool.textContent !== choices.map(([, text]) => text).join("")) {
      fill(
        pool,
        choices.map(([value, text]) => html("option", { value }, text)),
      );
    }
    pool.value = query.pool;
  }

  function show(page, live) {
    const { competitors, writing, latest } = overview();
    toolbar.hidden = !competitors;
    aside.hidden = !latest.length;
    fill(recent, resultList(source, latest));
    offerPools(page);
    idleChoice.hidden = !page.idle_hidden && !query.idle;
    idleLabel.textContent = query.idle ? "Show idle" : `Show ${number(page.idle_hidden)} idle`;
    if (!page.rows.length) {
      const nobody = notice("Nobody found", html("p", {}, `No name contains “${query.search}”.`));
      fill(table, competitors ? nobody : welcome(writing));
      return fill(foot);
    }
    drawTable(table, source, page, live);
    const place = { offset: query.offset, size: PAGE_SIZE, shown: page.rows.length, more: page.more };
    fill(foot, pager({ ...place, total: query.search ? null : page.total }, turnTo), legend(page));
  }

  async function turnTo(offset) {
    await go({ offset });
    board.scrollIntoView();
  }

  function go(changes) {
    if (!element.isConnected) return null;
    history.replaceState(null, "", address("", Object.assign(query, changes)));
    return load();
  }

  return { element, refresh: load };
}
