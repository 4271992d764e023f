// The fields of a match between two sides.

import { choice, field, offer } from "./controls.js";
import { filledIn, html } from "./dom.js";
import { teamName } from "./format.js";
import { membersOf, sidePicker } from "./pickers.js";

export function duelFields(source) {
  const labels = ["First side", "Second side"];
  const [a, b] = labels.map((label) => sidePicker(source, label, { marksNew: true, required: true }));
  const score = html("input", { autocomplete: "off", placeholder: "3-1, or 6-4 7-5" });
  const winner = html("select");
  const home = html("input", { type: "checkbox" });
  const [margin, headStart] = [1, 2].map(() => html("input", { type: "number", step: "any" }));
  const marginField = field("Margin", margin, "First side less second side, if there is no score.");
  const isMeasured = () => Boolean(score.value.trim() || margin.value);

  function offerWinners(chosen) {
    const [first, second] = [a, b].map((side, at) => `${teamName(membersOf(side.read())) || labels[at]} won`);
    const usual = isMeasured()
      ? [
          ["", "By the score"],
          ["a", first],
        ]
      : [["", first]];
    offer(winner, [...usual, ["b", second], ["draw", "Draw"]], chosen);
  }

  const onedit = () => offerWinners(winner.value);
  return {
    element: html(
      "div",
      { class: "fields", oninput: onedit, onchange: onedit },
      html("div", { class: "pair" }, a.element, b.element),
      html("div", { class: "pair always" }, field("Score", score), field("Outcome", winner)),
    ),
    extra: html(
      "div",
      { class: "pair", oninput: onedit },
      field(
        "Head start",
        headStart,
        "Points given to the first side; minus for the second. The score includes them.",
      ),
      marginField,
      choice(home, "First side was at home"),
    ),
    signs: () => [
      home.checked && "first side at home",
      Number(headStart.value) && `head start ${headStart.value}`,
    ],
    isBlank: () => !membersOf(a.read()).length && !membersOf(b.read()).length && !isMeasured(),
    read: () =>
      filledIn({
        a: a.read(),
        b: b.read(),
        score: score.value.trim(),
        margin: !score.value.trim() && margin.value,
        winner: winner.value || (!isMeasured() && "a"),
        head_start: Number(headStart.value),
        home: home.checked,
      }),
    write(match) {
      a.write(match.a);
      b.write(match.b);
      score.value = match.score ?? "";
      margin.value = match.margin ?? "";
      marginField.hidden = !margin.value;
      headStart.value = match.head_start ?? "";
      home.checked = Boolean(match.home);
      offerWinners(match.winner ?? "");
    },
  };
}
