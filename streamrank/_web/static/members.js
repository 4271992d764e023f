// Adding members before they have played, one at a time or from a list.

import { button, field } from "./controls.js";
import { html } from "./dom.js";
import { formCard, toast } from "./feedback.js";
import { address, counted } from "./format.js";
import { linkButton, warningList } from "./parts.js";
import { write } from "./server.js";
import { uploadCard } from "./uploads.js";

const AVERAGE = 1500;

function applied({ seeded, log_position: logPosition }) {
  const words = `${counted(seeded, "member")} given a starting rating`;
  toast(words, logPosition);
  const link = linkButton("See the standings", address(""));
  return html("div", { class: "receipt" }, html("h3", {}, words), html("div", { class: "buttons" }, link));
}

function proposal({ seeded, unchanged, unrated, notes }, apply) {
  const lines = [
    `${counted(seeded, "member")} would get a starting rating.`,
    unchanged > 0 && `${counted(unchanged, "other")} would stay the same.`,
    unrated.length > 0 && `Left out for want of a rating: ${unrated.join(", ")}.`,
  ];
  return [
    html("h3", {}, "What would change"),
    lines.map((line) => line && html("p", {}, line)),
    warningList(notes),
    seeded > 0 && html("div", { class: "actions" }, button("Apply", apply(applied), { class: "primary" })),
  ];
}

export function membersView({ overview }) {
  const name = html("input", { required: true, autocomplete: "off", autocapitalize: "words" });
  const rating = html("input", { type: "number", step: "any", required: true, value: AVERAGE });

  async function add() {
    const typed = name.value;
    const entry = await write("api/seed", { name: typed, rating: Number(rating.value) });
    if (name.value === typed) name.value = "";
    toast(`${typed.trim()} starts at ${rating.value}`, entry.log_position);
  }

  const hint = `${AVERAGE} is average, and 400 more wins ten games to one.`;
  const fields = html("div", { class: "pair" }, field("Name", name), field("Starting rating", rating, hint));
  const list = uploadCard({
    title: "A members' list",
    lead: "A column of names and one of ratings, such as a federation's. Results soon outweigh them.",
    url: "page/members",
    limit: overview().upload_limit,
    describe: proposal,
  });
  const one = formCard("One member", "Anybody also joins by playing a match.", fields, "Add the member", add);
  return {
    title: "Members",
    tab: "manage",
    element: html("div", { class: "stack single" }, list.element, one),
  };
}
