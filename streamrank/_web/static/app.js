// The frame around the views: the masthead, routing and refreshing.

import { competitorView } from "./competitor.js";
import { byId, fill, html } from "./dom.js";
import { enterView } from "./enter.js";
import { counted, day, played } from "./format.js";
import { notice } from "./parts.js";
import { standingsView } from "./standings.js";
import { setUpTheme } from "./theme.js";
import { versusView } from "./versus.js";

const LONGEST_REST = 3000; // milliseconds
const VIEWS = new Map(
  Object.entries({
    standings: standingsView,
    competitor: competitorView,
    versus: versusView,
    enter: enterView,
  }),
);

function setUpKeys() {
  byId("skip").addEventListener("click", () => byId("view").focus());
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input, select") || !byId("search")) return;
    event.preventDefault();
    byId("search").focus();
  });
}

function drawMasthead({ title, matches, competitors, now, writing }) {
  const facts = [
    counted(competitors, "competitor"),
    played(matches),
    now && `to ${day(now)}`,
  ];
  byId("title").textContent = title;
  byId("summary").textContent = competitors ? facts.filter(Boolean).join(" · ") : "No results yet";
  byId("enter-link").hidden = writing === "closed";
}

/** Run the page on a source of data. Returns the function to call with each new log position. */
export function start(source) {
  let [overview, view, running] = [null, null, false];
  let wanted, shown; // log positions; wanting null forces a refresh

  function open() {
    const [, path, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/);
    const name = VIEWS.has(path) ? path : "standings";
    view = VIEWS.get(name)({ source, overview: () => overview, parameters: new URLSearchParams(query) });
    document.title = [view.title, overview.title].filter(Boolean).join(" · ");
    for (const link of document.querySelectorAll("nav a")) {
      link.setAttribute("aria-current", link.dataset.view === name && "page");
    }
    fill(byId("view"), view.element);
  }

  async function refreshView() {
    const asked = view;
    try {
      await asked.refresh();
      if (asked === view && !view.element.isConnected) fill(byId("view"), view.element);
    } catch (error) {
      if (!error.refused) throw error;
      const missing = notice("Nothing to show", html("p", {}, error.message));
      if (asked === view) fill(byId("view"), html("div", { class: "card" }, missing));
    }
  }

  // One refresh at a time, with a longer rest after it, so that open pages never crowd out writes.
  async function refresh(logPosition) {
    wanted = logPosition;
    if (running) return;
    running = true;
    while (wanted !== shown) {
      const [asked, began] = [wanted, performance.now()];
      let rest = LONGEST_REST;
      try {
        overview = await source.overview();
        drawMasthead(overview);
        if (!view) open();
        await refreshView();
        byId("problem").textContent = "";
        shown = overview.log_position;
        if (wanted === asked) wanted = shown;
        rest = Math.min(rest, 2 * (performance.now() - began));
      } catch (error) {
        byId("problem").textContent = error.message;
      }
      await new Promise((done) => setTimeout(done, rest));
    }
    running = false;
  }

  addEventListener("hashchange", () => {
    if (!overview) return;
    open();
    byId("view").focus({ preventScroll: true });
    scrollTo(0, 0);
    refreshView();
  });
  addEventListener("unhandledrejection", (event) => {
    byId("problem").textContent = event.reason.message;
  });
  byId("views").hidden = byId("theme").hidden = false;
  setUpTheme();
  setUpKeys();
  refresh(null);
  return refresh;
}
