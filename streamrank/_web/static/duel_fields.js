// The fields that describe a duel.

import { choice, field, nameField } from "./controls.js";
import { fill, html } from "./dom.js";

export function duelFields(source) {
  const [a, b] = [nameField(source, "side-a", "First side"), nameField(source, "side-b", "Second side")];
  const score = html("input", { id: "score", autocomplete: "off" });
  const winner = html("select", { id: "winner" });
  const date = html("input", { id: "date", type: "date", max: "9999-12-31" });
  const context = html("input", { id: "context" });
  const home = html("input", { type: "checkbox" });

  function offerWinners() {
    const scored = score.value.trim() !== "";
    const options = [
      ["", scored ? "As the score says" : `${a.input.value.trim() || "First side"} won`],
      ...(scored ? [["a", `${a.input.value.trim() || "First side"} won`]] : []),
      ["b", `${b.input.value.trim() || "Second side"} won`],
      ["draw", "Draw"],
    ];
    const chosen = winner.value;
    fill(
      winner,
      options.map(([value, text]) => html("option", { value, selected: value === chosen }, text)),
    );
  }
  for (const input of [a.input, b.input, score]) input.addEventListener("input", offerWinners);
  offerWinners();

  return {
    elements: [
      html("div", { class: "pair" }, a.element, b.element),
      html(
        "div",
        { class: "pair" },
        field("Score", score, "Optional. First side first: 3-1, or 6-4 3-6 7-5."),
        field("Outcome", winner),
      ),
      html(
        "details",
        {},
        html("summary", {}, "Date, context and home advantage"),
        html(
          "div",
          { class: "pair" },
          field("Date", date, "Empty means now."),
          field("Context", context, "A surface or a map."),
        ),
        choice(home, "First side was at home"),
      ),
    ],
    read() {
      const match = {
        a: a.input.value.trim(),
        b: b.input.value.trim(),
        score: score.value.trim(),
        winner: winner.value || (score.value.trim() ? "" : "a"),
        time: date.value,
        context: context.value.trim(),
        home: home.checked,
      };
      return Object.fromEntries(Object.entries(match).filter(([, value]) => value));
    },
    // The date and context stay, as a sheet of results usually shares them.
    clear() {
      for (const input of [a.input, b.input, score, winner]) input.value = "";
      home.checked = false;
      offerWinners();
      a.input.focus();
    },
  };
}
