// A round's fixtures, and tapping in their results.

import { button, choice, field } from "./controls.js";
import { ask } from "./dialog.js";
import { filledIn, html } from "./dom.js";
import { percent, teamName } from "./format.js";
import { headStartWords, plainSide, resultItem } from "./results.js";

const OTHER_WAY = "other way";

function scoreFields(fixture, inSets) {
  const box = () =>
    html("input", { inputmode: "decimal", pattern: "[0-9]+([.,][0-9]+)?", autocomplete: "off" });
  const [boxes, sets] = [
    [box(), box()],
    html("input", { autocomplete: "off", placeholder: "11-8 9-11 11-6" }),
  ];
  const sides = [fixture.a, fixture.b].map((side, at) => field(teamName(side), boxes[at]));
  const [plain, setsField] = [
    html("div", { class: "pair always scores" }, sides),
    field("Sets", sets, `${teamName(fixture.a)} first.`),
  ];
  const toggle = html("input", { type: "checkbox", checked: inSets, onchange: draw });

  function draw() {
    plain.hidden = sets.required = toggle.checked;
    setsField.hidden = sets.disabled = !toggle.checked;
    for (const input of boxes) input.required = !(input.disabled = toggle.checked);
  }

  draw();
  return {
    elements: [plain, setsField, choice(toggle, "Score in sets")],
    read: () => (toggle.checked ? sets.value.trim() : boxes.map((input) => input.value).join("-")),
  };
}

async function askForScore(fixture, title, { inSets, headStarts }) {
  const { a, b, head_start: lead } = fixture;
  const score = scoreFields(fixture, inSets);
  const given = html("input", { type: "checkbox", checked: Boolean(headStarts && lead) });
  const leadChoice =
    given.checked && choice(given, `${headStartWords([a, b], lead)}, which the score includes`);
  // A bare win can't be rated without the head start that it was played with.
  const answers = [["Save the score", true], !leadChoice && ["No score, just who won", OTHER_WAY]];
  const answer = await ask(title, [score.elements, leadChoice], answers.filter(Boolean));
  return answer === true ? { score: score.read(), head_start: given.checked && lead } : answer;
}

const askForWinner = ({ a, b }, title) =>
  ask(title, null, [
    [`${teamName(a)} won`, { winner: "a" }],
    [`${teamName(b)} won`, { winner: "b" }, "primary"],
    ["A draw", { winner: "draw" }],
    ["Give the score", OTHER_WAY],
  ]);

/** Resolves to the fixture's result as a match, or to null if the reader backs out. */
export async function askForResult(fixture, habits) {
  const { a, b } = fixture;
  let result = OTHER_WAY;
  for (let byScore = habits.keepsScores; result === OTHER_WAY; byScore = !byScore) {
    result = await (byScore ? askForScore : askForWinner)(fixture, `${teamName(a)} v ${teamName(b)}`, habits);
  }
  return result && filledIn({ a, b, ...result, context: habits.context });
}

function openFixture(fixture, { saving, fault } = {}, headStarts, onenter) {
  const { a, b, p_a: chance, head_start: lead } = fixture;
  const note =
    headStarts && lead ? headStartWords([a, b], lead) : `${percent(chance)} chance for ${teamName(a)}`;
  const face = [
    html("small", {}, saving ? "Saving…" : note),
    html("span", { class: "duel" }, plainSide(a), html("span", { class: "score" }, "Result"), plainSide(b)),
  ];
  const label = `Result of ${teamName(a)} v ${teamName(b)}`;
  return html(
    "li",
    { class: "fixture" },
    button(face, () => onenter(fixture), { "data-key": fixture.id, "aria-label": label, disabled: saving }),
    fault && html("p", { class: "fault", role: "alert" }, fault),
  );
}

/** `statuses` has { saving } or { fault } by fixture id, while a result is on its way or has failed. */
export function roundList(source, { number, fixtures }, { results, statuses, headStarts, onenter }) {
  const item = (fixture) =>
    results.get(fixture)
      ? resultItem(source, results.get(fixture))
      : openFixture(fixture, statuses.get(fixture.id), headStarts, onenter);
  const byes = fixtures.filter(({ b }) => !b.length).map(({ a }) => teamName(a));
  return [
    html("h3", { class: "section" }, `Round ${number}`),
    html(
      "ol",
      { class: "results round" },
      fixtures.filter(({ b }) => b.length).map(item),
      byes.length > 0 &&
        html("li", { class: "bye" }, `${byes.length > 1 ? "Byes" : "Bye"}: ${byes.join(", ")}`),
    ),
  ];
}
