// Buttons and form fields that several views share.

import { fill, html } from "./dom.js";
import { number } from "./format.js";

/** Previous and next buttons. They stay focusable at either end, so the keyboard keeps its place. */
export function pager({ offset, size, shown, more, total }, go) {
  if (!offset && !more) return null;
  const button = (text, allowed, target) =>
    html(
      "button",
      {
        type: "button",
        "data-key": text,
        "aria-disabled": String(!allowed),
        onclick: () => allowed && go(target),
      },
      text,
    );
  const range = `${number(offset + 1)}–${number(offset + shown)}${total ? ` of ${number(total)}` : ""}`;
  return html(
    "div",
    { class: "pager" },
    button("Previous", offset > 0, Math.max(0, offset - size)),
    html("span", {}, range),
    button("Next", more, offset + size),
  );
}

let lastId = 0;

export const uniqueId = () => `control-${++lastId}`;

export function field(label, input, hint) {
  input.id ||= uniqueId();
  const hintId = `${input.id}-hint`;
  if (hint) input.setAttribute("aria-describedby", hintId);
  const help = hint && html("small", { id: hintId }, hint);
  return html("div", { class: "field" }, html("label", { for: input.id }, label), input, help);
}

export const choice = (input, ...label) => html("label", { class: "choice" }, input, html("span", {}, label));

export const button = (text, onclick, attributes = {}) =>
  html("button", { type: "button", "data-key": text, onclick, ...attributes }, text);

export const dateInput = (attributes) => html("input", { type: "date", max: "9999-12-30", ...attributes });

/** Give a select these [value, text] options. */
export function offer(select, options, chosen) {
  // Filling it again would close the list under the reader's finger.
  if (select.textContent !== options.map(([, text]) => text).join("")) {
    fill(
      select,
      options.map(([value, text]) => html("option", { value }, text)),
    );
  }
  select.value = chosen;
  if (select.selectedIndex < 0) select.selectedIndex = 0;
}

/** Where the league has several pools, the choice among them. */
export function offerPools(select, sizes, chosen) {
  const pools = Object.entries(sizes).map(([pool, size]) => [pool, `Pool ${pool} (${number(size)})`]);
  offer(select, [[0, "All pools"], ...pools], chosen);
  select.hidden = pools.length < 2 && !chosen;
}

/** One of a few [value, text] options, all in sight. */
export function segments(label, options, onchange) {
  const name = uniqueId();
  const radios = options.map(([value]) => html("input", { type: "radio", name, value, onchange }));
  const labels = options.map(([, text], at) => html("label", {}, radios[at], html("span", {}, text)));
  return {
    element: html("div", { class: "segments", role: "radiogroup", "aria-label": label }, labels),
    read: () => radios.find((radio) => radio.checked).value,
    write(value) {
      (radios.find((radio) => radio.value === value) ?? radios[0]).checked = true;
    },
  };
}
