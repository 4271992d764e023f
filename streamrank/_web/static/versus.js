// The forecast for two sides.

import { choice, field, offer } from "./controls.js";
import { fill, html, isSame } from "./dom.js";
import { address, counted, number, percent, played, points, teamName } from "./format.js";
import { loader } from "./loader.js";
import { card, linkButton, nameLink, notice, ratingWithError } from "./parts.js";
import { sidePicker } from "./pickers.js";
import { habitsOf, headStartWords, resultList } from "./results.js";

const namesOf = (rows) => rows.map((row) => row.name);

function corner(source, rows, chance, name) {
  const member = (row) =>
    html("p", {}, nameLink(source, row.name), html("span", {}, ratingWithError(row.rating, row.error)));
  const odds = html("p", { class: "chance" }, percent(chance), html("small", {}, " to win"));
  return html("div", { class: `corner ${name}` }, rows.map(member), odds);
}

function verdict({ a, b, forecast, comparison }, inSets) {
  const names = (rows) => html("bdi", {}, teamName(namesOf(rows)));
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
  if (forecast.head_start) {
    const start = headStartWords([a, b].map(namesOf), forecast.head_start);
    lines.push(`For a level game, ${start}${inSets ? " in each set" : ""}.`);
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

function meetingsCard(source, { a, b, record, meetings }) {
  if (!record) return card("Meetings", html("p", { class: "legend" }, "This copy leaves out their record."));
  const [won, drawn, lost] = record;
  const [first, second] = [a, b].map((rows) => teamName(namesOf(rows)));
  const tally = [
    `${first} won ${number(won)}`,
    drawn && counted(drawn, "draw"),
    `${second} won ${number(lost)}`,
  ];
  const total = won + drawn + lost;
  const summary = total ? `${played(total)}: ${tally.filter(Boolean).join(", ")}.` : "They have not met yet.";
  const all = linkButton("All their matches", address("matches", { name: a[0].name, rival: b[0].name }));
  return card(
    "Meetings",
    html("p", { class: "tally" }, summary),
    resultList(source, meetings),
    total > meetings.length && html("div", { class: "pager" }, all),
  );
}

export function versusView({ source, overview, choices }) {
  const query = choices({ a: [], b: [], home: false, context: "" });
  // Without a choice, the view opens on the leaders.
  const { leaders } = overview();
  const [a, b] = ["First side", "Second side"].map((label) =>
    sidePicker(source, label, { teams: source.live }),
  );
  a.write(query.a.length ? query.a : leaders.slice(0, 1));
  b.write(query.b.length ? query.b : leaders.filter((name) => !a.read().includes(name)).slice(0, 1));
  const home = html("input", { type: "checkbox", checked: query.home });
  const context = html("select");
  const contextField = field("Context", context);
  const answer = html("div", { class: "stack answer", "aria-live": "polite" });
  let [asked, shown] = [{ ...query, a: a.read(), b: b.read() }, null];

  const load = loader(
    answer,
    () => asked,
    (question) => (question.a.length && question.b.length ? source.versus(question) : null),
    (data, live) => {
      // Screen readers read the answer out whenever it is drawn.
      if (live && isSame(shown, data)) return;
      shown = data;
      if (!data) return fill(answer, notice("Choose two sides to see who is likely to win"));
      const { inSets } = habitsOf(overview());
      const forecast = html("section", { class: "card padded" }, forecastCard(source, data, inSets));
      fill(answer, forecast, meetingsCard(source, data));
    },
  );

  function ask(event) {
    event.preventDefault();
    asked = { a: a.read(), b: b.read(), home: home.checked, context: context.value };
    query.change(asked);
    return load();
  }

  function refresh() {
    const contexts = source.live ? overview().contexts : [];
    offer(context, [["", "Overall"], ...contexts.map((name) => [name, name])], query.context);
    contextField.hidden = !contexts.length;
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
  return { title: "Head to head", element: html("div", { class: "stack single" }, form, answer), refresh };
}
