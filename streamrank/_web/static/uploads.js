// Choosing a file, and seeing what it would do before it does it.

import { button, field } from "./controls.js";
import { fill, html } from "./dom.js";
import { tasks } from "./feedback.js";
import { number, queryText, withDays } from "./format.js";
import { post, write } from "./server.js";

/**
 * A card that sends a file to `url`, first as a dry run. `describe(report, apply)` draws that, and
 * `apply(then, more, isSure)` makes a handler that sends it in earnest and draws `then(report)`.
 * `parameters(file)` gives the rest of the query, and `preview()` asks again when that has changed.
 */
export function uploadCard({ title, lead, url, limit, controls, parameters = () => ({}), describe }) {
  const { fault, guard } = tasks();
  const input = html("input", { type: "file", onchange: choose });
  const [outcome, chosen] = [html("div", { class: "fields" }), html("p", { class: "chosen" })];
  const limitWords = `${number(limit / 2 ** 20)} MB`;
  let [file, options, previews] = [null, {}, 0];

  const target = (more) =>
    url + queryText({ name: file.name, options: JSON.stringify(options), ...parameters(file), ...more });

  async function choose() {
    const [picked] = input.files;
    if (!picked) return;
    [file, options] = [null, {}];
    chosen.textContent = picked.name;
    if (picked.size > limit) {
      previews += 1;
      return showRefusal({
        message: `That file is over the limit of ${limitWords}. Save just the results, as CSV.`,
      });
    }
    // A copy, so that what is applied is what was previewed, even if the file is saved again meanwhile.
    file = new File([await picked.arrayBuffer()], picked.name);
    input.value = ""; // or choosing the same file after a correction would go unnoticed
    return preview();
  }

  function showRefusal({ message, readings = [], refused }) {
    const offer = (reading) =>
      button(withDays(reading.label), () => {
        options = { ...options, ...reading.options };
        preview();
      });
    fill(
      outcome,
      html("p", { class: "fault", role: "alert" }, message),
      html(
        "div",
        { class: "answers" },
        readings.map(offer),
        file && !refused && button("Try again", preview),
      ),
    );
  }

  const apply = (then, more = {}, isSure = () => true) =>
    guard(async () => {
      if (!(await isSure())) return;
      const [shown, report] = [previews, await write(target(more), file)];
      const drawn = then(report);
      if (shown === previews) fill(outcome, drawn);
    });

  async function preview() {
    if (!file) return;
    const asked = ++previews;
    fault.textContent = "";
    fill(outcome, html("div", { class: "pending working" }, html("h3", {}, "Reading")));
    try {
      const report = await post(target({ dry_run: true }), file);
      if (asked === previews) fill(outcome, describe(report, apply));
    } catch (error) {
      if (asked === previews) showRefusal(error);
    }
  }

  const element = html(
    "section",
    { class: "card padded fields" },
    html("div", {}, html("h2", {}, title), html("p", { class: "lead" }, lead)),
    html(
      "div",
      { class: "file" },
      field("Choose a file", input, `Excel, OpenDocument or CSV, up to ${limitWords}.`),
      chosen,
    ),
    controls,
    outcome,
    fault,
  );
  return { element, preview };
}
