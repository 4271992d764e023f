// The page as served: data comes from the server, a page at a time, and again after each change.

import { start } from "./app.js";
import { byId } from "./dom.js";

async function request(url, options) {
  let response, body;
  try {
    response = await fetch(url, options);
    body = await response.json();
  } catch {
    throw new Error("The server did not answer. Check the connection, then try again.");
  }
  if (!response.ok) throw Object.assign(new Error(body.reason), { refused: response.status < 500 });
  return body;
}

const read = (route, parameters = {}) =>
  request(
    `page/${route}?${new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== ""))}`,
  );

const refresh = start({
  live: true,
  hasPage: () => true,
  hasForecasts: () => true,
  overview: () => read("overview"),
  standings: (query) => read("standings", query),
  competitor: (name) => read("competitor", { name }),
  matches: (query) => read("matches", query),
  names: (search) => read("names", { search }),
  versus: (query) => read("versus", query),
  write(route, body, token) {
    const headers = {
      "Content-Type": "application/json",
      ...(token && { Authorization: `Bearer ${token}` }),
    };
    return request(`api/${route}`, { method: "POST", headers, body: JSON.stringify(body) });
  },
});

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
