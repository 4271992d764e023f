// What became of each result that was entered.

import { button } from "./controls.js";
import { removeMatch } from "./corrections.js";
import { fill, html } from "./dom.js";
import { tasks, toast, warn } from "./feedback.js";
import { address, teamName } from "./format.js";
import { forget, sendResult } from "./outbox.js";
import { linkButton, movesList, warningList } from "./parts.js";
import { membersOf } from "./pickers.js";
import { circumstances, resultLine, winnerWords } from "./results.js";

const NO_ANSWER = "The server did not answer, so it may not be saved. Try again: it will count only once.";

export const outcomeWords = ({ state, message, row }) =>
  ({
    saved: `Saved: ${row?.text}`,
    already: `Saved before, and counted once: ${row?.text}`,
    removed: "This result was saved, but has been removed since. It does not count.",
    withdrawn: "Nothing new was saved.",
    refused: message,
    unsure: message ?? NO_ANSWER,
  })[state];

export const isCounted = ({ state }) => state === "saved" || state === "already";

export const announceOutcome = (outcome) => (isCounted(outcome) ? toast : warn)(outcomeWords(outcome));

function typedWords({ a, b, score, sides, terms }) {
  const named = (side) => teamName(membersOf(side));
  if (terms) return terms.map(([name]) => name).join(", ");
  return sides ? sides.map(named).join(", ") : `${named(a)} ${score ?? "v"} ${named(b)}`;
}

/**
 * The card of one result, from "Saving" to its receipt. It stays in sight while `needsAttention()`.
 * `form.restore(typed)` puts a result that failed back, unless the form is in use, and tells if it did.
 */
export function receiptCard(source, typed, form) {
  const element = html("div");
  const { fault, guard } = tasks();
  let [id, isOpen] = [null, true];
  const draw = (style, title, ...content) =>
    fill(element, html("div", { class: style }, html("h3", {}, title), content, fault));

  function drawStored({ state, row, ratings = [], warnings, tuned }) {
    const undo = guard(async () => {
      await removeMatch(row);
      draw("receipt", "Result taken back", html("p", {}, row.text));
    });
    draw(
      "receipt",
      state === "saved" ? "Result saved" : "Saved before, and counted once",
      resultLine(source, row),
      html("p", { class: "lead" }, `${winnerWords(row)} · ${circumstances(row)}`),
      movesList(source, ratings),
      tuned && html("p", { class: "lead" }, "The settings were tuned, so other ratings have moved too."),
      warningList(warnings),
      html("div", { class: "buttons" }, linkButton("Open", address("match", { id })), button("Undo", undo)),
    );
  }

  function drawFailure(outcome, isRestored) {
    const discard = () => {
      forget(id);
      isOpen = false;
      fill(element);
    };
    const edit = () => form.restore(typed, { always: true }) && discard();
    const isUnsure = outcome.state === "unsure";
    const buttons = [
      isUnsure && button("Try again", () => send(id)),
      !isRestored && !isUnsure && button("Put it back in the form", edit),
      !isRestored && button("Dismiss", discard, { class: "quiet" }),
    ];
    const style = outcome.state === "withdrawn" ? "pending" : "fault";
    const words = html("p", { role: "alert" }, outcomeWords(outcome));
    draw(style, typedWords(typed), words, html("div", { class: "buttons" }, buttons));
  }

  function show(outcome, isRestored = false) {
    id = outcome.id;
    const isStored = isCounted(outcome);
    isOpen = !isStored && !isRestored;
    if (isStored) drawStored(outcome);
    else drawFailure(outcome, isRestored);
  }

  async function send(earlierId) {
    isOpen = true;
    form.release(typed);
    draw("pending working", "Saving", html("p", {}, typedWords(typed)));
    const outcome = await sendResult(typed, earlierId);
    const canRestore = ["refused", "unsure", "withdrawn"].includes(outcome.state) && element.isConnected;
    show(outcome, canRestore && form.restore(typed));
    announceOutcome(outcome);
  }

  return { element, typed, send, show, needsAttention: () => isOpen };
}
