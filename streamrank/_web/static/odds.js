// Who is likely to win the night.

import { fill, html } from "./dom.js";
import { percent } from "./format.js";
import { loader } from "./loader.js";
import { card } from "./parts.js";
import { compute } from "./server.js";

const RUNS = 4000;
const LISTED = 8;
const LEADS = {
  knockout: "The chance of winning the knockout.",
  "round-robin": "The chance of topping tonight's table once every round is played.",
};

function line({ name, p_first: chance }) {
  const bar = html("i", { style: { width: `${100 * chance}%` } });
  const meter = html("span", { class: "meter", "aria-hidden": "true" }, bar);
  return html("li", {}, html("bdi", {}, name), meter, html("b", {}, percent(chance)));
}

export function oddsCard() {
  const box = html("div");
  const element = card("Title odds", box);
  let asked = null;

  // Nobody asked for these, so they are no reason to ask for the password.
  const simulate = ({ request }) =>
    compute("api/simulate", { ...request, runs: RUNS, allow_new: true }, { asksPassword: false });
  const load = loader(
    box,
    () => asked,
    simulate,
    (prospects) => {
      // A simulation leaves out whoever no match links to those still to play, and they may yet come first.
      element.hidden = !asked?.rivals.every((name) => prospects.some((row) => row.name === name));
      const likeliest = prospects.filter((row) => row.p_first).slice(0, LISTED);
      const lead = LEADS[asked?.scheme] ?? "The chance of topping tonight's table after this round.";
      fill(
        box,
        html("ol", { class: "title-odds" }, likeliest.map(line)),
        html("p", { class: "legend" }, lead, asked?.headStarts && " It leaves out head starts."),
      );
    },
  );
  element.hidden = true;
  return {
    element,
    /** `request` is for the API's simulation, if anything is left to play. `rivals` have points already. */
    async refresh(request, { scheme, headStarts }, rivals) {
      asked = request ? { request, scheme, headStarts, rivals } : null;
      if (!asked || !(await load())) element.hidden = true;
    },
  };
}
