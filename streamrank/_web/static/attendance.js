// Ticking who is here.

import { button } from "./controls.js";
import { fill, html, isSame } from "./dom.js";
import { counted, teamName } from "./format.js";
import { sidePicker } from "./pickers.js";

const LISTED = 200; // anybody else is found by name
const SMALL_CLUB = 60; // which lists its idle too, as after a long break that is nearly everybody

/** An entrant is a list of names: one person, or a party that stays together. */
export function attendance({ source, overview }, ticked, onchange) {
  const [chips, count] = [html("div", { class: "chips" }), html("b", { role: "status" })];
  const extra = sidePicker(source, "Somebody else", { marksNew: true });
  let [listed, regulars] = [ticked, []];

  function tick(next) {
    ticked = next;
    onchange(ticked);
    draw();
  }

  /** Nobody can be here twice, alone and in a party. */
  function toggle(entrant, isHere) {
    const others = ticked.filter((other) => !other.some((name) => entrant.includes(name)));
    tick(isHere ? [...others, entrant] : others);
  }

  function list(entrants) {
    const byName = new Map([...listed, ...entrants].map((entrant) => [teamName(entrant), entrant]));
    listed = [...byName].sort(([a], [b]) => a.localeCompare(b)).map(([, entrant]) => entrant);
  }

  function chip(entrant) {
    const box = html("input", {
      type: "checkbox",
      checked: ticked.some((other) => isSame(other, entrant)),
      "data-key": `here ${teamName(entrant)}`,
      onchange: () => toggle(entrant, box.checked),
    });
    return html("label", {}, box, html("bdi", {}, teamName(entrant)));
  }

  function draw() {
    count.textContent = `${counted(ticked.flat().length, "person", "people")} here`;
    fill(chips, listed.map(chip));
  }

  async function addTyped() {
    const typed = extra.read();
    if (!typed.length) return;
    extra.write();
    const spelt = async (text) => (await source.names(text).catch(() => ({}))).known || text;
    const entrant = await Promise.all(typed.map(spelt));
    list([entrant]);
    toggle(entrant, true);
  }

  extra.element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.defaultPrevented || !event.target.matches("input")) return;
    event.preventDefault();
    addTyped();
  });
  const quiet = { class: "quiet" };
  const everybody = () => tick([...ticked, ...regulars.filter(([name]) => !ticked.flat().includes(name))]);
  const tools = [count, button("Everybody", everybody, quiet), button("Nobody", () => tick([]), quiet)];
  draw();
  return {
    elements: [
      html("div", { class: "count" }, tools),
      chips,
      html("div", { class: "adder" }, extra.element, button("Add", addTyped)),
    ],
    /** Call before reading who is here, as a name that is typed but not added is surely meant too. */
    addTyped,
    async refresh() {
      const { rows } = await source.standings({ idle: overview().competitors <= SMALL_CLUB, size: LISTED });
      const before = listed;
      regulars = rows.map(({ name }) => [name]);
      list(regulars);
      if (!isSame(before, listed)) draw();
    },
  };
}
