// Before a round: who is here, and how they are to be paired.

import { attendance } from "./attendance.js";
import { choice, field, offer } from "./controls.js";
import { html } from "./dom.js";
import { formCard } from "./feedback.js";
import { habitsOf } from "./results.js";

export const SCHEMES = {
  even: ["Even matches", "The closest games, with fresh opponents each round."],
  swiss: ["Swiss", "Each round, those with the same score tonight meet."],
  "round-robin": ["Round robin", "Everybody plays everybody once."],
  knockout: ["Knockout", "Seeded by rating. The best get any byes."],
};

const SIZES = [[1, "Singles"], [2, "Doubles"], ...[3, 4, 5, 6].map((size) => [size, `${size} a side`])];

/** `change(fields)` is told of each choice, and `pair()` draws the round. Once begun, the scheme is fixed. */
export function setupCard({ source, overview }, night, change, pair) {
  const here = attendance({ source, overview }, night.entrants, (entrants) => change({ entrants }));
  const [scheme, size, context] = [1, 2, 3].map(() => html("select", { onchange: choose }));
  const headStarts = html("input", { type: "checkbox", checked: night.headStarts, onchange: choose });
  const schemeField = field("Format", scheme, " ");
  const [sizeField, contextField] = [field("Sides", size), field("Context", context)];
  const { contexts } = overview();
  const hasBegun = night.rounds.length > 0;

  function draw() {
    schemeField.querySelector("small").textContent = SCHEMES[scheme.value][1];
    sizeField.hidden = scheme.value !== "even";
  }

  function choose() {
    change({
      scheme: scheme.value,
      size: +size.value,
      context: context.value,
      headStarts: headStarts.checked,
    });
    draw();
  }

  const schemes = Object.entries(SCHEMES).map(([value, [text]]) => [value, text]);
  offer(scheme, schemes, night.scheme);
  offer(size, SIZES, night.size);
  offer(context, [["", "None"], ...contexts.map((name) => [name, name])], night.context);
  scheme.disabled = hasBegun;
  contextField.hidden = !contexts.length;
  draw();
  const content = [
    here.elements,
    html("div", { class: "pair" }, schemeField, sizeField, contextField),
    habitsOf(overview()).keepsScores && choice(headStarts, "Level the games with head starts"),
  ];
  const verb = hasBegun ? "Pair the next round" : "Pair the first round";
  const element = formCard("Who is here?", null, content, verb, () => here.addTyped().then(pair));
  return { element, refresh: here.refresh };
}
