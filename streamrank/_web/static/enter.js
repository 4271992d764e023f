// The form for a new result, and taking a result back.

import { fill, html, remembered } from "./dom.js";
import { choice, field, nameField, nameLink, notice, ratingChange, ratingWithError } from "./parts.js";
import { resultList } from "./results.js";

const storedToken = remembered("sessionStorage", "streamrank-token");

function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(6));
  return `web-${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

function resultFields(source) {
  const [a, b] = [nameField(source, "side-a", "First side"), nameField(source, "side-b", "Second side")];
  const score = html("input", { id: "score", autocomplete: "off" });
  const winner = html("select", { id: "winner" });
  const date = html("input", { id: "date", type: "date", max: "9999-12-31" });
  const context = html("input", { id: "context" });
  const home = html("input", { type: "checkbox" });

  function offerWinners() {
    const scored = score.value.trim() !== "";
    const options = [
      ["", scored ? "As the score says" : `${a.input.value.trim() || "First side"} won`],
      ...(scored ? [["a", `${a.input.value.trim() || "First side"} won`]] : []),
      ["b", `${b.input.value.trim() || "Second side"} won`],
      ["draw", "Draw"],
    ];
    const chosen = winner.value;
    fill(
      winner,
      options.map(([value, text]) => html("option", { value, selected: value === chosen }, text)),
    );
  }
  for (const input of [a.input, b.input, score]) input.addEventListener("input", offerWinners);
  offerWinners();

  return {
    elements: [
      html("div", { class: "pair" }, a.element, b.element),
      html(
        "div",
        { class: "pair" },
        field("Score", score, "Optional. First side first: 3-1, or 6-4 3-6 7-5."),
        field("Outcome", winner),
      ),
      html(
        "details",
        {},
        html("summary", {}, "Date, context and home advantage"),
        html(
          "div",
          { class: "pair" },
          field("Date", date, "Empty means now."),
          field("Context", context, "A surface or a map."),
        ),
        choice(home, "First side was at home"),
      ),
    ],
    read() {
      const match = {
        a: a.input.value.trim(),
        b: b.input.value.trim(),
        score: score.value.trim(),
        winner: winner.value || (score.value.trim() ? "" : "a"),
        time: date.value,
        context: context.value.trim(),
        home: home.checked,
      };
      return Object.fromEntries(Object.entries(match).filter(([, value]) => value));
    },
    // The date and context stay, as a sheet of results usually shares them.
    clear() {
      for (const input of [a.input, b.input, score, winner]) input.value = "";
      offerWinners();
      a.input.focus();
    },
  };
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
  const fields = resultFields(source);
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
      document.getElementById("side-a")?.focus({ preventScroll: true });
    });

  function showReceipt({ id, ratings = [], warnings = [] }) {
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
