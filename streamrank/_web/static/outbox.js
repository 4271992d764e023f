// Results on their way to the server. Each counts once, however slow, lost or repeated its answer.
//
// A result gets its id before it is first sent, and is remembered on this device until the server has
// answered. Sending it again, even after a reload, uses that id, and the server ignores a repeat.

import { isSame, randomId, remembered } from "./dom.js";
import { settleDoubts } from "./doubts.js";
import { today } from "./format.js";
import { IMPATIENT, read, write } from "./server.js";

const MEMORY = 12 * 3_600_000; // milliseconds; the same result next week is another match
const unanswered = remembered("localStorage", "unanswered", []);
const underWay = new Set(); // ids
let queue = Promise.resolve();

export function forget(id) {
  unanswered.set(
    unanswered.get().filter((attempt) => attempt.id !== id && Date.now() - attempt.began < MEMORY),
  );
}

function remember(attempt) {
  forget(attempt.id);
  unanswered.set([...unanswered.get(), attempt]);
}

/** The results that may or may not be stored, each with its `id` and as it was `typed`. */
export const unsureResults = () =>
  unanswered.get().filter(({ id, began }) => !underWay.has(id) && Date.now() - began < MEMORY);

/** The server's "duplicate" says only that the id is taken. The match may have been changed or removed. */
async function storedState(id) {
  try {
    return { state: "already", row: (await read("match", { id })).row };
  } catch (error) {
    if (error.status === 404) return { state: "removed" };
    throw error;
  }
}

async function deliver(attempt) {
  if (!attempt.match) {
    const settled = await settleDoubts(attempt.typed);
    if (!settled) return { state: "withdrawn" };
    // Without a time the server takes the present moment, which keeps the evening's results in order.
    const { time, ...match } = settled.match;
    Object.assign(attempt, {
      row: settled.row,
      match: time && time !== today() ? { ...match, time } : match,
    });
    remember(attempt);
  }
  const { id, match, row } = attempt;
  const receipt = await write("api/matches", { ...match, id }, IMPATIENT).catch((error) => {
    if (error.status !== 409) throw error;
    return { status: "duplicate" };
  });
  if (receipt.status !== "added") return { row, ...(await storedState(id)) };
  return { ...receipt, state: "saved", row: { ...row, id, time: match.time ?? today() } };
}

/**
 * Resolves to an outcome with the `id` and a `state`: "saved", "already", "removed", "withdrawn", or with a
 * `message`, "refused" or "unsure". Results go one at a time, so that each one's questions see the last.
 */
export function sendResult(typed, id = null) {
  const earlier = unsureResults().find(
    (other) => (id ?? other.id) === other.id && isSame(other.typed, typed),
  );
  const attempt = earlier ?? { id: id ?? randomId(), typed, began: Date.now() };
  underWay.add(attempt.id);
  remember(attempt);
  queue = queue.then(async () => {
    const outcome = await deliver(attempt).catch((error) => {
      // Refusing a retry, as for a wrong password, says nothing about the first try.
      const isUnsure = error.unanswered || Boolean(earlier?.match && error.status !== 422);
      return { state: isUnsure ? "unsure" : "refused", message: error.unanswered ? null : error.message };
    });
    if (outcome.state !== "unsure") forget(attempt.id);
    underWay.delete(attempt.id);
    return { ...outcome, id: attempt.id };
  });
  return queue;
}
