// Every match, a page at a time, by name and by date.

import { dateInput, field, pager } from "./controls.js";
import { fill, html } from "./dom.js";
import { played } from "./format.js";
import { loader } from "./loader.js";
import { notice } from "./parts.js";
import { nameField } from "./pickers.js";
import { resultList } from "./results.js";

const PAGE_SIZE = 20;

/** The matches that `filter()` asks for, from `query.offset` on. */
export function matchPages(source, query, filter) {
  const element = html("div");
  const question = () => ({ ...filter(), offset: query.offset, size: PAGE_SIZE });
  const load = loader(element, question, source.matches, ({ rows, more, omitted }) => {
    if (!rows.length && query.offset) return turnTo(0);
    return fill(
      element,
      rows.length ? resultList(source, rows) : notice(omitted ? "No matches in this copy" : "No matches"),
      pager({ offset: query.offset, size: PAGE_SIZE, shown: rows.length, more }, turnTo),
      omitted > 0 && html("p", { class: "legend" }, `This copy leaves out the earliest ${played(omitted)}.`),
    );
  });

  async function turnTo(offset) {
    query.change({ offset });
    await load();
    element.closest(".card").scrollIntoView();
  }

  return { element, load };
}

export function matchesView({ source, choices }) {
  const query = choices({ name: "", rival: "", until: "", offset: 0 });
  const name = nameField(source, "Name", { value: query.name, placeholder: "Anybody" });
  const rival = nameField(source, "With or against", { value: query.rival, placeholder: "Anybody" });
  const until = dateInput({ value: query.until });
  const pages = matchPages(source, query, () => query);

  function ask(event) {
    event.preventDefault();
    const filter = { name: name.read(), rival: rival.read(), until: until.value };
    // Leaving a box also reports a change, and a redraw then would swallow the tap that left it.
    if (Object.keys(filter).every((key) => filter[key] === query[key])) return null;
    query.change({ ...filter, offset: 0 });
    return pages.load();
  }

  const form = html(
    "form",
    { class: "padded", onsubmit: ask, onchange: ask },
    html("h2", {}, "Matches"),
    html("div", { class: "filters" }, name.element, rival.element, field("On or before", until)),
    html("button", { hidden: true }), // lets Enter send a form of several boxes
  );
  const element = html("section", { class: "card single" }, form, pages.element);
  return { title: "Matches", element, refresh: pages.load };
}
