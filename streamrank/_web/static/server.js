// Requests to the server, and the password that writes may need.
//
// An error has `refused` if asking again can't help, and `unanswered` if a write may or may not be stored.

import { choice, field } from "./controls.js";
import { ask } from "./dialog.js";
import { html, remembered } from "./dom.js";
import { queryText } from "./format.js";

const NO_ANSWER = "The server did not answer. Check the connection, then try again.";
const passwords = ["sessionStorage", "localStorage"].map((area) => remembered(area, "token"));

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
    throw Object.assign(new Error(NO_ANSWER), { unanswered: true });
  }
  if (response.ok) return body;
  // Anything but our own kind of refusal comes from a proxy, which can't know what the server did.
  if (body?.status !== "rejected") throw Object.assign(new Error(NO_ANSWER), { unanswered: true });
  const { status } = response;
  throw Object.assign(new Error(body.reason), { status, refused: status < 500, readings: body.readings });
}

export const read = (route, parameters = {}) => request(`page/${route}${queryText(parameters)}`);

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
