// Fetching the answer to a question that may change while it is on its way.

import { button } from "./controls.js";
import { fill, html, isSame } from "./dom.js";
import { notice } from "./parts.js";

/**
 * A function that asks `fetch(question())`, has `show(answer, live)` draw it in `box`, and tells if it did.
 * `live` is true where the box holds an older answer to the same question. An answer to another question
 * never stands as if it were this one's: it is marked while the new one is awaited, and goes if that fails.
 */
export function loader(box, question, fetch, show) {
  let [calls, answered] = [0, undefined];

  function showFailure(error) {
    answered = undefined;
    const retry = !error.refused && button("Try again", load);
    fill(box, notice("Nothing to show", html("p", {}, error.message), retry));
  }

  async function load() {
    const [call, asked] = [++calls, structuredClone(question())];
    const live = isSame(asked, answered);
    box.setAttribute("aria-busy", !live);
    const [outcome] = await Promise.allSettled([fetch(asked)]);
    const isAnswered = outcome.status === "fulfilled";
    if (call !== calls) return isAnswered;
    box.removeAttribute("aria-busy");
    if (isAnswered) {
      answered = asked;
      show(outcome.value, live);
    } else if (live && !outcome.reason.refused) throw outcome.reason;
    else showFailure(outcome.reason);
    return isAnswered;
  }

  return load;
}
