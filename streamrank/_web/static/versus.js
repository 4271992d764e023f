// The forecast for two sides.

import { choice, field, nameField } from "./controls.js";
import { fill, html, latestOnly } from "./dom.js";
import { address, percent, points } from "./format.js";
import { nameLink, notice, ratingWithError } from "./parts.js";
import { resultList } from "./results.js";

function corner(source, rows, chance, name) {
  const member = (row) =>
    html("p", {}, nameLink(source, row.name), html("span", {}, ratingWithError(row.rating, row.error)));
  const odds = html("p", { class: "chance" }, percent(chance), html("small", {}, " to win"));
  return html("div", { class: `corner ${name}` }, rows.map(member), odds);
}

function verdict({ a, b, forecast, comparison }, inSets) {
  const names = (rows) => html("bdi", {}, rows.map((row) => row.name).join(" + "));
  const lines = [];
  if (new Set([...a, ...b].map((row) => row.pool)).size > 1) {
    lines.push("No chain of results connects these sides, so this forecast is little more than a guess.");
  } else if (comparison) {
    const { difference, error, p_better: chance } = comparison;
    lines.push([
      names(difference >= 0 ? a : b),
      ` is rated ${points(Math.abs(difference))} ±${points(error)} points higher. The chance that they are `,
      `truly the stronger is ${percent(Math.max(chance, 1 - chance))}.`,
    ]);
  }
  if (Math.abs(forecast.margin) >= 0.05) {
    const size = Math.abs(forecast.margin).toFixed(1);
    const ahead = names(forecast.margin > 0 ? a : b);
    lines.push(["On average, ", ahead, ` would finish ${inSets ? "each set " : ""}${size} ahead.`]);
  }
  return lines.map((line) => html("p", { class: "verdict" }, line));
}

function forecastCard(source, data, inSets) {
  const { p_a: first, p_draw: draw, p_b: second } = data.forecast;
  const drawn = draw >= 0.005;
  // The draw takes up the rounding, so that the three figures make 100.
  const rest = (100 - Math.round(100 * first) - Math.round(100 * second)) / 100;
  const part = (name, chance) => html("i", { class: name, style: { flexGrow: chance } });
  return [
    html(
      "div",
      { class: "corners" },
      corner(source, data.a, first, "first"),
      html("p", { class: "level" }, drawn && [html("b", {}, percent(rest)), " draw"]),
      corner(source, data.b, second, "second"),
    ),
    html(
      "div",
      { class: "odds", "aria-hidden": "true" },
      part("first", 100 * first),
      drawn && part("level", 100 * draw),
      part("second", 100 * second),
    ),
    verdict(data, inSets),
  ];
}

export function versusView({ source, overview, parameters }) {
  // Without a choice, the view opens on the leaders.
  const given = parameters.get("a");
  const [leader, runnerUp] = overview().leaders;
  const a = nameField(source, "side-a", "First side", given ?? leader);
  const b = nameField(
    source,
    "side-b",
    "Second side",
    parameters.get("b") ?? (a.input.value === leader ? runnerUp : leader),
  );
  const home = html("input", { type: "checkbox", checked: parameters.has("home") });
  const context = html("select", { id: "context" });
  const contextField = field("Context", context);
  contextField.hidden = true;
  const answer = html("section", { class: "card padded", "aria-live": "polite" });
  const meetings = html("section", { class: "card", hidden: true });
  let [contextName, shown] = [parameters.get("context") ?? "", null];
  const query = () => ({
    a: a.input.value.trim(),
    b: b.input.value.trim(),
    home: home.checked,
    context: contextName,
  });

  const load = latestOnly(
    async () => {
      if (!query().a || !query().b) return { problem: "Choose two sides to see who is likely to win." };
      return source.versus(query()).catch((error) => {
        if (!error.refused) throw error;
        return { problem: error.message };
      });
    },
    (data) => {
      // Screen readers read the answer out whenever it is drawn.
      if (shown === JSON.stringify(data)) return;
      shown = JSON.stringify(data);
      meetings.hidden = !data.meetings?.length;
      if (data.problem) return fill(answer, notice("No forecast yet", html("p", {}, data.problem)));
      fill(
        answer,
        forecastCard(
          source,
          data,
          overview().latest.some((match) => match.in_sets),
        ),
      );
      fill(meetings, html("h3", { class: "heading" }, "Recent meetings"), resultList(source, data.meetings));
      const option = (name) => html("option", { value: name, selected: name === contextName }, name || "Overall");
      fill(context, [...new Set(["", ...data.contexts, contextName])].map(option));
      contextField.hidden = context.length < 2;
    },
  );

  function ask(event) {
    event.preventDefault();
    if (event.target === context) contextName = context.value;
    history.replaceState(null, "", address("versus", query()));
    return load();
  }

  const form = html(
    "form",
    { class: "card padded", onsubmit: ask, onchange: ask },
    html("h2", {}, "Head to head"),
    html("div", { class: "pair" }, a.element, b.element),
    html(
      "div",
      { class: "actions" },
      contextField,
      source.live && choice(home, "First side is at home"),
      html("button", { class: "primary" }, "Forecast"),
    ),
  );
  return {
    title: "Head to head",
    element: html("div", { class: "stack single" }, form, answer, meetings),
    refresh: load,
  };
}
