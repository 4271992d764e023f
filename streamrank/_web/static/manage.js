// The secretary's other jobs, and the latest changes, with an undo.

import { button } from "./controls.js";
import { ask, paragraph } from "./dialog.js";
import { fill, html } from "./dom.js";
import { tasks, undoEntry } from "./feedback.js";
import { address, moment } from "./format.js";
import { loader } from "./loader.js";
import { card, notice } from "./parts.js";
import { read } from "./server.js";

const JOBS = [
  ["sheet", "Upload the spreadsheet", "See what would change, then apply it"],
  ["members", "Members", "Add one, or a list with starting ratings"],
  ["new-season", "Start a season", "A fresh table, and the points for a win"],
  ["name", "Rename or merge", "A new name, or one person under two"],
  ["matches", "Amend or remove a match", "Find it by name or date, and open it"],
];

export function manageView() {
  const { fault, guard } = tasks();
  const changes = html("div");
  const job = ([view, title, hint]) =>
    html("li", {}, html("a", { href: address(view) }, html("b", {}, title), " ", html("small", {}, hint)));

  function line(entry) {
    const undo = guard(async () => {
      const isSure = await ask("Undo this?", paragraph(entry.text), [["Undo it", true, "danger"]]);
      if (isSure) await undoEntry(entry.log_position);
    });
    const when = html("small", {}, moment(entry.time), entry.undone && " · undone");
    const words = html("div", {}, when, html(entry.undone ? "s" : "span", {}, entry.text));
    return html("li", {}, words, entry.can_undo && button("Undo", undo));
  }

  const refresh = loader(
    changes,
    () => "changes",
    read,
    (entries) =>
      fill(changes, entries.length ? html("ol", { class: "log" }, entries.map(line)) : notice("None yet")),
  );
  const jobs = card("Manage", html("ul", { class: "jobs" }, JOBS.map(job)));
  const element = html("div", { class: "columns even" }, jobs, card("Latest changes", fault, changes));
  return { title: "Manage", element, refresh };
}
