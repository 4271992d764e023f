// The page as served: data comes from the server, a page at a time, and again after each change.

import { start } from "./app.js";
import { amendView, matchCorrections, nameView } from "./corrections.js";
import { byId, html } from "./dom.js";
import { enterView } from "./enter.js";
import { manageView } from "./manage.js";
import { membersView } from "./members.js";
import { newSeasonView } from "./new_season.js";
import { nightView } from "./night.js";
import { notice } from "./parts.js";
import { onWrite, read } from "./server.js";
import { sheetView } from "./sheet.js";
import { ignoreDoubleTaps } from "./taps.js";

const source = {
  live: true,
  hasPage: () => true,
  hasForecasts: () => true,
  corrections: matchCorrections,
  overview: () => read("overview"),
  standings: (query) => read("standings", query),
  season: (query) => read("season", query),
  competitor: (name) => read("competitor", { name }),
  history: (name) => read("history", { name }),
  matches: (query) => read("matches", query),
  match: (id) => read("match", { id }),
  explanation: (id) => read("explanation", { id }),
  names: (search) => read("names", { search }),
  versus: (query) => read("versus", query),
};

const forWriters = (view) => (context) => {
  if (context.overview().writing !== "closed") return view(context);
  const text = html("p", {}, "Nothing can be changed from here. Ask whoever runs it.");
  return { element: html("div", { class: "card" }, notice("This leaderboard is read-only", text)) };
};

const refresh = start(source, {
  enter: forWriters(enterView),
  night: forWriters(nightView),
  manage: forWriters(manageView),
  amend: forWriters(amendView),
  name: forWriters(nameView),
  sheet: forWriters(sheetView),
  members: forWriters(membersView),
  "new-season": forWriters(newSeasonView),
});
onWrite(() => refresh(null));
ignoreDoubleTaps();

let events = null;

function showConnection(state, text) {
  const label = byId("connection");
  label.dataset.state = state;
  if (label.textContent !== text) label.textContent = text;
}

// A browser allows a host six connections in all, so a tab that is out of sight gives its own up.
function listen() {
  events?.close();
  if (document.hidden) return;
  events = new EventSource("api/events");
  events.onmessage = (event) => {
    // After a break, this may be a new server with another league, title or token.
    const wasLost = byId("connection").dataset.state === "lost";
    showConnection("live", "Live");
    refresh(wasLost ? null : JSON.parse(event.data).log_position);
  };
  events.onerror = () => {
    showConnection("lost", "Reconnecting");
    // The browser retries a dropped connection by itself, but not one that a proxy refused.
    if (events.readyState === EventSource.CLOSED) setTimeout(listen, 5000);
  };
}

document.addEventListener("visibilitychange", listen);
listen();
