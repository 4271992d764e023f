// Requests to the server, and the password that writes may need.
//
// An error has `refused` if asking again can't help, and `unanswered` if a write may or may not be stored.

import { choice, field } from "./controls.js";
import { ask } from "./dialog.js";
import { html, remembered } from "./dom.js";
import { queryText } from "./format.js";

const NO_ANSWER = "The server did not answer. Check the connection, then try again.";
const READ_SECONDS = 15;
const MOST_READ_SECONDS = 240;
const SERVER_PATH = location.pathname.replace(/leagues\/[^/]+\/$/, ""); // its leagues share a password
const passwords = ["sessionStorage", "localStorage"].map((area) =>
  remembered(area, "token", null, SERVER_PATH),
);
const patience = new Map(); // seconds, for each route whose reads have lately run out of time

/** For a request that is safe to repeat, so that a stalled connection ends in an offer to try again. */
export const IMPATIENT = { seconds: 30 };

/** Call `listener` after each write from this page, which need not wait to hear of it from the server. */
export const onWrite = (listener) => addEventListener("streamrank-write", listener);

async function request(url, { headers, ...options } = {}) {
  let response, body;
  try {
    response = await fetch(url, {
      ...options,
      headers: { ...headers, "X-Requested-With": "streamrank-page" },
    });
    body = await response.json();
  } catch {
    throw Object.assign(new Error(NO_ANSWER), { unanswered: true, timedOut: options.signal?.aborted });
  }
  if (response.ok) return body;
  // Anything but our own kind of refusal comes from a proxy, which can't know what the server did.
  if (body?.status !== "rejected") throw Object.assign(new Error(NO_ANSWER), { unanswered: true });
  const { status } = response;
  throw Object.assign(new Error(body.reason), { status, refused: status < 500, readings: body.readings });
}

/**
 * Calls `send(seconds)`, which must give up after that long, or one lost answer would stop every refresh.
 * The limit doubles after each time that it is reached, so an answer that is merely slow does come.
 */
async function inTime(route, send) {
  const [seconds, began] = [patience.get(route) ?? READ_SECONDS, performance.now()];
  try {
    const answer = await send(seconds);
    if (performance.now() - began < 1000 * READ_SECONDS) patience.delete(route);
    return answer;
  } catch (error) {
    if (error.timedOut) patience.set(route, Math.min(2 * seconds, MOST_READ_SECONDS));
    throw error;
  }
}

export const read = (route, parameters = {}) =>
  inTime(route, (seconds) =>
    request(`page/${route}${queryText(parameters)}`, { signal: AbortSignal.timeout(1000 * seconds) }),
  );

/** A post that changes nothing, and so is given up like a read. */
export const compute = (url, content, options) =>
  inTime(url, (seconds) => post(url, content, { ...options, seconds }));

async function askForPassword(fault) {
  // A header holds only plain ASCII, and so does every token.
  const input = html("input", {
    type: "password",
    required: true,
    pattern: "[ -~]+",
    autocomplete: "current-password",
  });
  const keep = html("input", { type: "checkbox" });
  const content = [
    fault && html("p", { class: "fault", role: "alert" }, fault),
    field("Password", input, "From whoever runs this leaderboard."),
    choice(keep, "Remember it on this device"),
  ];
  if (!(await ask("Changes need the password", content, [["Continue", true]]))) {
    throw Object.assign(new Error("Nothing was done, as that needs the password."), { refused: true });
  }
  passwords[0].set(input.value.trim());
  passwords[1].set(keep.checked ? input.value.trim() : null);
}

/** Send a value as JSON, or a file as it is. After `seconds`, if given, the answer counts as lost. */
export async function post(url, content, { seconds, asksPassword = true } = {}) {
  const body = content instanceof Blob ? content : JSON.stringify(content);
  for (;;) {
    const password = passwords[0].get() ?? passwords[1].get();
    const headers = password && { Authorization: `Bearer ${password}` };
    const signal = seconds && AbortSignal.timeout(1000 * seconds);
    try {
      return await request(url, { method: "POST", headers, body, signal });
    } catch (error) {
      if (error.status !== 401 || !asksPassword) throw error;
      await askForPassword(password && error.message);
    }
  }
}

/** A post that changes the league. */
export async function write(url, content, options) {
  try {
    return await post(url, content, options);
  } catch (error) {
    if (error.unanswered) error.message = "The server did not answer, so this may or may not have been done.";
    throw error;
  } finally {
    dispatchEvent(new Event("streamrank-write"));
  }
}
