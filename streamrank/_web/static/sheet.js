// Making the league follow the club's spreadsheet.

import { button, field, offer } from "./controls.js";
import { ask, paragraph } from "./dialog.js";
import { fill, html } from "./dom.js";
import { tasks, undoEntry } from "./feedback.js";
import { address, number, played, today, withDays } from "./format.js";
import { linkButton, warningList } from "./parts.js";
import { uploadCard } from "./uploads.js";

const LISTED = 50; // of each kind of change
const KINDS = [
  ["voided", "to remove", "removed"],
  ["amended", "to amend", "amended"],
  ["added", "to add", "added"],
];

const tally = (report, tense) =>
  KINDS.filter(([kind]) => report[kind])
    .map((words) => `${played(report[words[0]])} ${words[tense]}`)
    .join(", ");

function changeList(report, [kind, label]) {
  const changes = report.changes.filter(({ action }) => action === kind).slice(0, LISTED);
  const line = ({ line: row, text }) =>
    html("li", {}, withDays(text), " ", row && html("small", {}, `row ${row}`));
  const rest = report[kind] - changes.length;
  return html(
    "details",
    { class: `changes ${kind}`, open: report[kind] <= 10 },
    html("summary", {}, `${played(report[kind])} ${label}`),
    html("ul", {}, changes.map(line), rest > 0 && html("li", {}, `and ${number(rest)} more`)),
  );
}

function applied(report) {
  const { fault, guard } = tasks();
  const element = html("div", { class: "receipt" });
  const undo = guard(async () => {
    await undoEntry(report.log_position);
    fill(element, html("h3", {}, "Undone"), paragraph("The league is as it was before this upload."));
  });
  const buttons = [linkButton("See the standings", address("")), report.log_position && button("Undo", undo)];
  fill(
    element,
    html("h3", {}, "The league follows the sheet"),
    paragraph(tally(report, 2) || "Nothing was left to change."),
    html("div", { class: "buttons" }, buttons),
    fault,
  );
  return element;
}

function proposal(report, apply) {
  const notes = warningList(report.notes);
  if (!tally(report, 1))
    return [html("div", { class: "receipt" }, "The league has all of this already."), notes];
  const isDrastic = report.needs_confirmation;
  const doubt = paragraph(
    `${played(report.voided)} would be removed. Is this the whole sheet, and the right one?`,
  );
  const isSure = () =>
    !isDrastic || ask("Most of the sheet is gone", doubt, [["Yes, remove them", true, "danger"]]);
  const send = apply(applied, { yes: isDrastic }, isSure);
  return [
    html("h3", {}, "What would change"),
    KINDS.filter(([kind]) => report[kind]).map((words) => changeList(report, words)),
    notes,
    html("div", { class: "actions" }, button("Apply", send, { class: "primary" })),
  ];
}

export function sheetView({ overview }) {
  const which = html("select", { onchange: () => preview() });
  const whichField = field("It is the latest version of", which);
  let file = null;

  /** A phone saves a second copy as "club (1).xlsx", so a new name is at first taken for the latest sheet. */
  function offerSheets() {
    const sheets = overview().sheets.map(([name, count]) => [name, `${name} (${played(count)})`]);
    const [namesake] =
      sheets.find(([name]) => name === file.name || name.startsWith(`${file.name} of `)) ?? [];
    const fresh = namesake ? `${file.name} of ${today()}` : file.name;
    const other = sheets.some(([name]) => name === fresh) ? [] : [[fresh, "None: it is a new sheet"]];
    offer(which, [...sheets, ...other], namesake ?? sheets[0]?.[0]);
    whichField.hidden = which.length < 2;
  }

  function parameters(chosen) {
    if (chosen !== file) {
      file = chosen;
      offerSheets();
    }
    return { source: which.value };
  }

  const { element, preview } = uploadCard({
    title: "Upload the spreadsheet",
    lead: "New rows are added, edited ones amended and deleted ones removed. Results entered here stay.",
    url: "page/sheet",
    limit: overview().upload_limit,
    controls: whichField,
    parameters,
    describe: proposal,
  });
  whichField.hidden = true;
  return {
    title: "Upload the spreadsheet",
    tab: "manage",
    element: html("div", { class: "single" }, element),
  };
}
