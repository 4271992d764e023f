// The fields of matches with any number of parts: a race's entrants, and a measurement's terms.

import { button, field, offer } from "./controls.js";
import { html } from "./dom.js";
import { membersOf, namePicker, sidePicker } from "./pickers.js";

/** Rows made by `makeRow(number)`, with a button for one more. A row that reads as null is empty. */
function rowList(makeRow, fewest, addText) {
  const [rows, list] = [[], html("div", { class: "fields" })];

  function add() {
    rows.push(makeRow(rows.length + 1));
    rows.at(-1).write();
    list.append(rows.at(-1).element);
    return rows.at(-1).element;
  }

  while (rows.length < fewest) add();
  const adder = button(addText, () => add().querySelector("[role=combobox]").focus(), { class: "repeats" });
  return {
    elements: [list, html("div", {}, adder)],
    read: () => rows.map((row) => row.read()).filter(Boolean),
    write(values) {
      while (rows.length < values.length) add();
      rows.forEach((row, at) => row.write(values[at]));
    },
  };
}

export function raceFields(source) {
  const entrants = rowList(
    (number) => {
      const side = sidePicker(source, `Entrant ${number}`, { marksNew: true, required: number <= 2 });
      const place = html("input", { type: "number", min: 0, step: "any", required: true });
      place.setAttribute("aria-label", `Place of entrant ${number}`);
      return {
        element: html("div", { class: "entrant" }, field("Place", place), side.element),
        read: () => membersOf(side.read()).length && [side.read(), Number(place.value)],
        write([names, finish] = [[], number]) {
          side.write(names);
          place.value = finish;
        },
      };
    },
    3,
    "+ Entrant",
  );
  const lead = html("p", { class: "lead" }, "For a tie, give both the same place.");
  return {
    element: html("div", { class: "fields" }, lead, entrants.elements),
    isBlank: () => !entrants.read().length,
    read: () => ({
      sides: entrants.read().map(([side]) => side),
      places: entrants.read().map(([, at]) => at),
    }),
    write: ({ sides = [], places }) => entrants.write(sides.map((side, at) => [side, places[at]])),
  };
}

export function termFields(source, dimensions) {
  const terms = rowList(
    (number) => {
      const attributes = { "aria-label": `Name ${number}`, placeholder: "Name", required: number === 1 };
      const name = namePicker(source, attributes, { marksNew: true });
      const dimension = html("select", { "aria-label": `Dimension ${number}` });
      const times = html("input", { type: "number", step: "any", "aria-label": `Coefficient ${number}` });
      return {
        element: html("div", { class: "term" }, name.element, dimension, times),
        read: () => name.read() && [name.read(), dimension.value, Number(times.value)],
        write([who, what, coefficient] = ["", dimensions[number - 1], number === 1 ? 1 : -1]) {
          name.write(who);
          const options = [...new Set([...dimensions, what].filter(Boolean))].map((label) => [label, label]);
          offer(dimension, options, what);
          times.value = coefficient;
        },
      };
    },
    2,
    "+ Term",
  );
  const margin = html("input", { type: "number", step: "any", required: true });
  const lead = html(
    "p",
    { class: "lead" },
    "Each rating is multiplied by its number, and the sum was measured.",
  );
  return {
    element: html("div", { class: "fields" }, lead, terms.elements, field("Measured", margin)),
    isBlank: () => !terms.read().length && !margin.value,
    read: () => ({ terms: terms.read(), margin: margin.value }),
    write(match) {
      terms.write(match.terms ?? []);
      margin.value = match.margin ?? "";
    },
  };
}
