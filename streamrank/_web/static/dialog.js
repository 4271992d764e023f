// Questions that need an answer before anything else happens.

import { button, uniqueId } from "./controls.js";
import { html } from "./dom.js";

/**
 * Resolves to the value of the chosen [text, value, style], or to null if the reader backs out.
 * The first is the main one: Enter chooses it, and it needs any fields in `content` to be valid.
 */
export function ask(title, content, [main, ...others], backOut = "Cancel") {
  return new Promise((resolve) => {
    const close = (value) => {
      removeEventListener("hashchange", cancel);
      dialog.close();
      dialog.remove();
      resolve(value);
    };
    const cancel = () => close(null);
    const onsubmit = (event) => {
      event.preventDefault();
      close(main[1]);
    };
    const heading = html("h2", { id: uniqueId(), tabindex: -1 }, title);
    const buttons = html(
      "div",
      { class: "answers" },
      html("button", { class: main[2] ?? "primary" }, main[0]),
      others.map(([text, value, style]) => button(text, () => close(value), { class: style })),
      button(backOut, cancel, { class: "quiet" }),
    );
    const form = html("form", { onsubmit }, heading, content, buttons);
    const dialog = html("dialog", { "aria-labelledby": heading.id, oncancel: cancel }, form);
    addEventListener("hashchange", cancel);
    document.body.append(dialog);
    dialog.showModal();
    // A second press of Enter must not answer a question that nobody has read.
    (form.querySelector("input") ?? heading).focus();
  });
}

export const paragraph = (...content) => html("p", {}, content);
