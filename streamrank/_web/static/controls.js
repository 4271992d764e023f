// Buttons and form fields that several views share.

import { afterPause, fill, html, latestOnly } from "./dom.js";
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

export function field(label, input, hint) {
  const hintId = `${input.id}-hint`;
  if (hint) input.setAttribute("aria-describedby", hintId);
  const help = hint && html("small", { id: hintId }, hint);
  return html("div", { class: "field" }, html("label", { for: input.id }, label), input, help);
}

export const choice = (input, ...label) => html("label", { class: "choice" }, input, html("span", {}, label));

/** A text box that offers the league's names as one types. */
export function nameField(source, id, label, value = "") {
  const list = html("datalist", { id: `${id}-names` });
  const input = html("input", {
    id,
    value,
    list: list.id,
    autocomplete: "off",
    spellcheck: "false",
    required: true,
  });
  const offer = latestOnly(
    () => source.names(input.value.trim()).catch(() => []),
    (names) =>
      fill(
        list,
        names.map((name) => html("option", { value: name })),
      ),
  );
  input.addEventListener("input", afterPause(offer));
  input.addEventListener("focus", offer, { once: true });
  const element = field(label, input);
  element.append(list);
  return { element, input };
}
