// The form for a new result, and taking a result back.

import { field } from "./controls.js";
import { byId, fill, html, remembered } from "./dom.js";
import { duelFields } from "./duel_fields.js";
import { nameLink, notice, ratingChange, ratingWithError } from "./parts.js";
import { resultList } from "./results.js";

const storedToken = remembered("sessionStorage", "streamrank-token");

function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(6));
  return `web-${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

export function enterView({ source, overview }) {
  const title = "Enter a result";
  if (overview().writing === "closed") {
    const text = html("p", {}, "Results can't be entered from here.");
    return {
      title,
      element: html("div", { class: "card" }, notice("This leaderboard is read-only", text)),
      refresh() {},
    };
  }
  const fields = duelFields(source);
  const token = html("input", {
    id: "token",
    type: "password",
    required: true,
    autocomplete: "current-password",
  });
  token.value = storedToken.get() ?? "";
  const [fault, receipt, recent] = [
    html("p", { class: "fault", role: "alert" }),
    html("div", { role: "status" }),
    html("div"),
  ];
  const aside = html("aside", { class: "card" }, html("h2", { class: "heading" }, "Latest results"), recent);
  let [busy, attempt] = [false, null];

  async function write(route, body, then) {
    if (busy) return;
    busy = true;
    fault.textContent = "";
    try {
      then(await source.write(route, body, token.value.trim()));
      storedToken.set(token.value);
    } catch (error) {
      fault.textContent = error.message;
      fault.scrollIntoView({ block: "nearest" });
    }
    busy = false;
  }

  function save(event) {
    event.preventDefault();
    fill(receipt); // or a refusal would stand beside the previous "Result saved"
    // Sending the same result again after a lost answer reuses its id, so it counts once.
    const match = fields.read();
    if (attempt?.content !== JSON.stringify(match)) attempt = { content: JSON.stringify(match), id: newId() };
    write("matches", { ...match, id: attempt.id }, (record) => {
      attempt = null;
      fields.clear();
      showReceipt(record);
    });
  }

  // Taking back goes by id. The league's own undo would take the latest change, whoever made it.
  const takeBack = (id) =>
    write("void", { id, reason: "taken back on the page" }, () => {
      fill(receipt, html("div", { class: "receipt" }, html("h3", {}, "Result taken back")));
      byId("side-a")?.focus({ preventScroll: true });
    });

  function showReceipt({ id, ratings = [], warnings = [], tuned = false }) {
    const line = (row) =>
      html(
        "li",
        {},
        nameLink(source, row.name),
        html("span", {}, ratingWithError(row.rating, row.error)),
        ratingChange(row.change),
      );
    const undo = html("button", { type: "button", onclick: () => takeBack(id) }, "Undo");
    fill(
      receipt,
      html(
        "div",
        { class: "receipt" },
        html("div", { class: "profile" }, html("h3", {}, "Result saved"), undo),
        html("ul", {}, ratings.map(line)),
        tuned ? html("p", {}, "The settings were tuned, so other ratings have moved too.") : [],
        warnings.map((warning) => html("p", { class: "warning" }, warning)),
      ),
    );
    receipt.scrollIntoView({ block: "nearest" });
  }

  function removeButton({ id, text }) {
    const onclick = () => confirm(`Remove this result?\n\n${text}`) && takeBack(id);
    const attributes = {
      type: "button",
      class: "quiet",
      "data-key": `remove ${id}`,
      "aria-label": `Remove ${text}`,
    };
    return html("button", { ...attributes, onclick }, "Remove");
  }

  const form = html(
    "form",
    { class: "card padded", onsubmit: save },
    html("h2", {}, title),
    html("p", { class: "lead" }, "A new name joins the league. For a team, write Ada+Bo."),
    fields.elements,
    overview().writing === "token" && field("Token", token, "From whoever runs this leaderboard."),
    html("div", { class: "actions" }, html("button", { class: "primary" }, "Save result")),
    fault,
    receipt,
  );
  return {
    title,
    element: html("div", { class: "columns even" }, form, aside),
    refresh() {
      aside.hidden = !overview().latest.length;
      fill(recent, resultList(source, overview().latest, removeButton));
    },
  };
}
