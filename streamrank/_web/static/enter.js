// The form for a new result.

import { fill, html, isSame, remembered } from "./dom.js";
import { matchForm } from "./match_form.js";
import { unsureResults } from "./outbox.js";
import { card } from "./parts.js";
import { receiptCard } from "./receipts.js";
import { resultList } from "./results.js";

const draft = remembered("sessionStorage", "draft");

export function enterView({ source, overview }) {
  const fields = matchForm(source, overview());
  const [receipts, recent] = [html("div", { class: "receipts" }), html("div")];
  const aside = card("Latest results", recent);
  const keepDraft = () => draft.set(fields.read());
  let cards = [];

  // A result leaves the form as it is sent, so that the next one can be typed during a slow answer.
  const handover = {
    release(typed) {
      if (isSame(fields.read(), typed)) fields.clear();
      keepDraft();
    },
    restore(typed, { always = false } = {}) {
      if (!always && !fields.isBlank()) return false;
      fields.write(typed);
      keepDraft();
      return true;
    },
  };

  function addCard(typed) {
    const added = receiptCard(source, typed, handover);
    cards = [added, ...cards.filter((other) => other.needsAttention() && !isSame(other.typed, typed))];
    fill(
      receipts,
      cards.map(({ element }) => element),
    );
    return added;
  }

  function save(event) {
    event.preventDefault();
    // A late second tap finds the form empty, and asking for a name would scroll the page.
    if ((cards.length && fields.isBlank()) || !form.reportValidity()) return;
    addCard(fields.read()).send();
    // On a touch screen, the focus would raise the keyboard and scroll the page under the finger.
    if (matchMedia("(pointer: fine)").matches) fields.focus();
    else document.activeElement.blur();
  }

  if (draft.get()) fields.write(draft.get());
  for (const { id, typed } of unsureResults()) addCard(typed).show({ id, state: "unsure" });
  const form = html(
    "form",
    { class: "card padded", novalidate: true, onsubmit: save, oninput: keepDraft, onchange: keepDraft },
    html("h2", {}, "Enter a result"),
    fields.elements,
    html("div", { class: "actions" }, html("button", { class: "primary" }, "Save result")),
    receipts,
  );
  return {
    title: "Enter a result",
    element: html("div", { class: "columns even" }, form, aside),
    refresh() {
      aside.hidden = !overview().latest.length;
      fill(recent, resultList(source, overview().latest));
    },
  };
}
