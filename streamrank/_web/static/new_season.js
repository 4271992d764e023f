// Starting a season, and setting the points that its table gives.

import { dateInput, field, offer } from "./controls.js";
import { ask, paragraph } from "./dialog.js";
import { html } from "./dom.js";
import { formCard, moveOn, toast } from "./feedback.js";
import { address, day, today } from "./format.js";
import { read, write } from "./server.js";

const SHARES = [
  [1, "Carry them over in full"],
  [0.75, "Keep three quarters of each lead"],
  [0.5, "Keep half of each lead"],
  [0, "Start everybody level"],
];

function seasonForm(overview) {
  const name = html("input", { required: true, autocomplete: "off", placeholder: "Spring 2026" });
  const [start, keep] = [dateInput({ required: true, value: today() }), html("select")];
  offer(keep, SHARES, 1);

  async function begin() {
    const season = { name: name.value.trim(), start: start.value, keep: Number(keep.value) };
    const namesake = overview().seasons.find(
      (other) => other.name.toLowerCase() === season.name.toLowerCase(),
    );
    const words =
      namesake && `${namesake.name} began on ${day(namesake.start)}. Move it to ${day(season.start)}?`;
    if (namesake && !(await ask("That season exists", paragraph(words), [["Change it", true]]))) return;
    // East of Greenwich, today may not have begun in UTC. The season then starts at once, as is the default.
    const isEarly = !namesake && season.start === today() && Date.parse(season.start) > Date.now();
    const entry = await write("api/season", isEarly ? { ...season, start: null } : season);
    toast(`${season.name} starts on ${day(season.start)}`, entry.log_position);
    moveOn(element, address("season", { season: season.name }));
  }

  const fields = [
    html("div", { class: "pair" }, field("Name", name), field("First day", start)),
    field("Ratings", keep, "A lead is the distance from the club's average."),
  ];
  const lead = "Its table starts from no points. Earlier seasons keep their final tables.";
  const element = formCard("Start a season", lead, fields, "Start the season", begin);
  return element;
}

export function newSeasonView({ overview }) {
  const boxes = ["Win", "Draw", "Loss"].map((label) => [
    label,
    html("input", { type: "number", step: "any", required: true }),
  ]);

  async function savePoints() {
    const [win, draw, loss] = boxes.map(([, input]) => Number(input.value));
    await write("page/points", { win, draw, loss });
    toast(`Points are now ${win}, ${draw} and ${loss}`);
  }

  const fields = html(
    "div",
    { class: "trio" },
    boxes.map(([label, input]) => field(label, input)),
  );
  const points = formCard(
    "Points",
    "They apply to every season's table.",
    fields,
    "Save the points",
    savePoints,
  );
  return {
    title: "Start a season",
    tab: "manage",
    element: html("div", { class: "stack single" }, seasonForm(overview), points),
    async refresh() {
      const values = await read("points");
      boxes.forEach(([, input], at) => (input.defaultValue = values[at]));
    },
  };
}
