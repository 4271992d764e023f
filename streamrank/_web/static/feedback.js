// Showing that a change is under way, and how it ended.

import { button } from "./controls.js";
import { byId, fill, html } from "./dom.js";
import { write } from "./server.js";

const TOAST_TIME = 8000; // milliseconds
let toastTimer;

function flash(style, text, control) {
  fill(byId("toast"), html("div", { class: style }, html("p", {}, text), control));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(byId("toast")), TOAST_TIME);
}

/** Passing news that moves nothing on the screen. With a `logPosition`, it offers to undo that entry. */
export function toast(text, logPosition) {
  const undo = () => undoEntry(logPosition).catch((error) => warn(error.message));
  flash("good", text, logPosition && button("Undo", undo));
}

export const warn = (text) => flash("bad", text);

/** By its log position, as a plain undo would take the latest change, whoever made it. */
export async function undoEntry(logPosition) {
  await write("api/undo", { log_position: logPosition });
  toast("Undone");
}

/** A place for faults, and `guard`, which makes a handler run once at a time, look busy, and report there. */
export function tasks() {
  const fault = html("p", { class: "fault", role: "alert" });
  let isBusy = false;

  const guard = (action) => async (event) => {
    event.preventDefault();
    if (isBusy) return;
    const control = event.submitter ?? event.currentTarget;
    isBusy = true;
    fault.textContent = "";
    control.classList.add("working");
    try {
      await action(event);
    } catch (error) {
      fault.textContent = error.message;
      if (fault.isConnected) fault.scrollIntoView({ block: "nearest" });
      else warn(error.message);
    }
    control.classList.remove("working");
    isBusy = false;
  };

  return { fault, guard };
}

/** A card that holds one job's form. `submit` is run as by `tasks`. */
export function formCard(title, lead, content, verb, submit) {
  const { fault, guard } = tasks();
  return html(
    "form",
    { class: "card padded", onsubmit: guard(submit) },
    html("h2", {}, title),
    lead && html("p", { class: "lead" }, lead),
    content,
    html("div", { class: "actions" }, html("button", { class: "primary" }, verb)),
    fault,
  );
}

/** Go on to another view, unless the reader has left `element` during a slow answer. */
export function moveOn(element, target) {
  if (element.isConnected) location.replace(target);
}
