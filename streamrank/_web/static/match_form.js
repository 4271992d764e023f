// The fields of a match, for entering one or amending it. They read and write the API's own field names.
//
// Each shape of match has fields of its own, with `element`, `read()`, `write(match)` and `isBlank()`.

import { dateInput, field, segments, uniqueId } from "./controls.js";
import { filledIn, fill, html } from "./dom.js";
import { duelFields } from "./duel_fields.js";
import { raceFields, termFields } from "./field_lists.js";
import { day, isoDay, today } from "./format.js";

const shapeOf = (match) => (match.terms ? "terms" : match.sides ? "race" : "duel");

export function matchForm(source, { contexts, dimensions }, { fixedShape = false } = {}) {
  const shapes = {
    duel: duelFields(source),
    race: raceFields(source),
    terms: termFields(source, dimensions),
  };
  const options = [["duel", "Two sides"], ["race", "Race"], dimensions.length && ["terms", "Measurement"]];
  const shape = segments("Type of match", options.filter(Boolean), drawShape);
  const current = () => shapes[shape.read()];
  const date = dateInput();
  const offered = contexts.map((value) => html("option", { value }));
  const known = html("datalist", { id: uniqueId() }, offered);
  const context = html("input", { list: known.id, autocomplete: "off" });
  const [main, extra, summary] = [html("div"), html("div"), html("summary")];
  const details = html(
    "details",
    { oninput: drawSummary, onchange: drawSummary, open: fixedShape },
    summary,
    html(
      "div",
      { class: "pair" },
      field("Date", date),
      field("Context", context, "A surface or a map."),
      known,
    ),
    extra,
  );

  /** Whatever is set stays in sight when the section is closed. */
  function drawSummary() {
    const dated = date.value && date.value !== today() && `Dated ${day(date.value)}`;
    const signs = [dated, context.value.trim(), ...(current().signs?.() ?? [])].filter(Boolean);
    summary.textContent = signs.join(" · ") || "Today · date, context and more";
    summary.classList.toggle("set", signs.length > 0);
  }

  function drawShape() {
    fill(main, current().element);
    fill(extra, current().extra);
    drawSummary();
  }

  function write(match) {
    shape.write(shapeOf(match));
    current().write(match);
    date.value = match.time ? isoDay(match.time) : "";
    context.value = match.context ?? "";
    drawShape();
  }

  write({});
  shape.element.hidden = fixedShape;
  return {
    elements: [shape.element, main, details],
    write,
    read: () => ({ ...current().read(), ...filledIn({ time: date.value, context: context.value.trim() }) }),
    isBlank: () => current().isBlank(),
    focus: () => main.querySelector("[role=combobox]").focus({ preventScroll: true }),
    // The date and context stay, as a pile of results usually shares them.
    clear() {
      current().write({});
      drawSummary();
    },
  };
}
