// The frame around the views: the masthead, routing and refreshing.
//
// A view is a function of { source, overview, choices }. It gives its `element`, a `refresh` that is called
// at first and after each change to the league, and perhaps a `title` and the `tab` that it belongs under.

import { competitorView } from "./competitor.js";
import { byId, fill } from "./dom.js";
import { counted, day, played } from "./format.js";
import { matchView } from "./match.js";
import { matchesView } from "./matches.js";
import { seasonView } from "./season.js";
import { standingsView } from "./standings.js";
import { setUpTheme } from "./theme.js";
import { versusView } from "./versus.js";
import { beginVisit } from "./visits.js";

const LONGEST_REST = 3000; // milliseconds
const READING_VIEWS = {
  standings: standingsView,
  season: seasonView,
  matches: matchesView,
  match: matchView,
  competitor: competitorView,
  versus: versusView,
};

function setUpKeys() {
  byId("skip").addEventListener("click", () => byId("view").focus());
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input, select") || !byId("search")) return;
    event.preventDefault();
    byId("search").focus();
  });
}

function drawMasthead({ title, matches, competitors, now, writing }) {
  const facts = [counted(competitors, "competitor"), played(matches), now && `to ${day(now)}`];
  byId("title").textContent = title;
  byId("summary").textContent = competitors ? facts.filter(Boolean).join(" · ") : "No results yet";
  byId("desk").hidden = writing === "closed";
}

/** Run the page on a source of data. Returns the function to call with each new log position, or null. */
export function start(source, moreViews = {}) {
  const views = new Map(Object.entries({ ...READING_VIEWS, ...moreViews }));
  let [overview, view, visit, running] = [null, null, null, false];
  let wanted, shown; // log positions, or a symbol that equals none

  function open() {
    visit?.leave();
    visit = beginVisit();
    const name = views.has(visit.path) ? visit.path : "standings";
    view = views.get(name)({ source, overview: () => overview, choices: visit.choices });
    document.title = [view.title, overview.title].filter(Boolean).join(" · ");
    for (const link of document.querySelectorAll("nav a")) {
      link.setAttribute("aria-current", link.dataset.tab === (view.tab ?? name) && "page");
    }
    fill(byId("view"), view.element);
    scrollTo(0, 0);
  }

  async function refreshView() {
    const asked = visit;
    await view.refresh?.();
    if (asked === visit && !byId("view").querySelector('[aria-busy="true"]')) visit.restoreScroll();
  }

  // One refresh at a time, with a longer rest after it, so that open pages never crowd out writes.
  async function refresh(logPosition) {
    wanted = logPosition ?? Symbol("whatever is latest");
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
    refreshView();
  });
  addEventListener("pagehide", () => visit?.leave());
  addEventListener("unhandledrejection", (event) => {
    byId("problem").textContent = event.reason.message;
  });
  byId("views").hidden = byId("theme").hidden = false;
  setUpTheme();
  setUpKeys();
  refresh(null);
  return refresh;
}
