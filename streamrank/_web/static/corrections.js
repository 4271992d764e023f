// Putting things right: amending and removing a match, and renaming and merging competitors.

import { button, field } from "./controls.js";
import { ask, paragraph } from "./dialog.js";
import { fill, html, isSame } from "./dom.js";
import { settleDoubts } from "./doubts.js";
import { formCard, moveOn, tasks, toast } from "./feedback.js";
import { address, day, played } from "./format.js";
import { loader } from "./loader.js";
import { matchForm } from "./match_form.js";
import { linkButton } from "./parts.js";
import { membersOf, nameField } from "./pickers.js";
import { read, write } from "./server.js";

const RESULT = ["score", "margin", "winner"];

export async function removeMatch({ id, text }) {
  const entry = await write("api/void", { id, reason: "removed on the page" });
  toast(`Removed: ${text}`, entry.log_position);
}

export function matchCorrections(row) {
  const { fault, guard } = tasks();
  const remove = guard(async () => {
    const words = [
      paragraph(row.text, row.time && `, ${day(row.time)}`),
      paragraph("It will no longer count."),
    ];
    if (await ask("Remove this match?", words, [["Remove it", true, "danger"]])) await removeMatch(row);
  });
  const amend = linkButton("Amend", address("amend", { id: row.id }));
  return [html("div", { class: "buttons" }, amend, button("Remove", remove)), fault];
}

/** Only what was edited, so that the rest keeps what the form can't show, such as the time of day. */
function changesFrom(before, after) {
  const names = Object.keys({ ...before, ...after }).filter(
    (name) => !isSame(before[name], after[name] ?? undefined),
  );
  // A new score replaces the whole result, so a winner that is to stay must be named again.
  if (!after.terms && names.some((name) => RESULT.includes(name))) names.push(...RESULT);
  return Object.fromEntries(names.map((name) => [name, after[name] ?? null]));
}

const sidesOf = (match) => (match.sides ?? [match.a, match.b]).map((side) => membersOf(side));

/** The form shows neither `stats` nor `left`. They follow a corrected name, and go with a removed one. */
function carriedOver({ stats, left }, before, after) {
  const [old, now] = [sidesOf(before), sidesOf(after)];
  const notIn = (sides, side = []) => side.filter((name) => !sides.flat().includes(name));
  const successors = new Map(
    old.flatMap((side, at) => {
      const [gone, come] = [notIn(now, side), notIn(old, now[at])];
      return gone.map((name, place) => [name, gone.length === come.length ? [come[place]] : []]);
    }),
  );
  if (!successors.size) return {};
  const follow = (name) => successors.get(name) ?? [name];
  const showings = Object.entries(stats ?? {}).flatMap(([name, value]) =>
    follow(name).map((member) => [member, value]),
  );
  const quitters = (left ?? []).flatMap(follow);
  return {
    ...(stats && { stats: showings.length ? Object.fromEntries(showings) : null }),
    ...(left && { left: quitters.length ? quitters : null }),
  };
}

export function amendView({ source, overview, choices }) {
  const { id } = choices({ id: "" });
  const element = html("div", { class: "single" });

  function show(stored, live) {
    if (live) return;
    const fields = matchForm(source, overview(), { fixedShape: true });
    fields.write(stored.fields);
    const before = fields.read();

    async function save() {
      const settled = await settleDoubts(fields.read(), id);
      if (!settled) return;
      const carried = carriedOver(stored.fields, before, settled.match);
      const entry = await write("api/amend", { ...changesFrom(before, settled.match), ...carried, id });
      toast(`Amended: ${settled.row.text}`, entry.log_position);
      moveOn(element, address("match", { id }));
    }

    fill(element, formCard("Amend a match", stored.row.text, fields.elements, "Save changes", save));
  }

  return {
    title: "Amend a match",
    tab: "matches",
    element,
    refresh: loader(element, () => id, source.match, show),
  };
}

export function nameView({ source, choices }) {
  const { name } = choices({ name: "" });
  const chosen = (label) => nameField(source, label, { value: name, required: true });
  const [old, spare] = [chosen("Name now"), chosen("Name to drop")];
  const kept = nameField(source, "Name to keep", { required: true });
  const fresh = html("input", { required: true, autocomplete: "off", autocapitalize: "words" });

  async function rename() {
    const [from, to] = [old.read(), fresh.value.trim()];
    const entry = await write("api/rename", { from, to });
    toast(entry.text, entry.log_position);
    moveOn(element, address("competitor", { name: to }));
  }

  async function merge() {
    const profiles = await Promise.all([spare, kept].map((box) => read("competitor", { name: box.read() })));
    const [from, into] = profiles.map(({ standing }) => standing);
    const record = ({ games, name: owner }) => `${played(games)} of ${owner}`;
    const words = `The ${record(from)} will join the ${record(into)}.`;
    if (!(await ask("Merge these two?", paragraph(words), [["Merge them", true]]))) return;
    const entry = await write("api/merge", { from: from.name, into: into.name });
    toast(entry.text, entry.log_position);
    moveOn(element, address("competitor", { name: into.name }));
  }

  const pair = (...fields) => html("div", { class: "pair" }, fields);
  const element = html(
    "div",
    { class: "stack single" },
    formCard(
      "Rename",
      "Their matches stay theirs.",
      pair(old.element, field("New name", fresh)),
      "Rename",
      rename,
    ),
    formCard("Merge", "For one person under two names.", pair(spare.element, kept.element), "Merge", merge),
  );
  return { title: "Rename or merge", tab: "manage", element };
}
