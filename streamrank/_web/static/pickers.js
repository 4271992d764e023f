// Choosing names. The browser's own list of suggestions would hide Łukasz from somebody who types lukasz.

import { button, uniqueId } from "./controls.js";
import { afterPause, fill, html } from "./dom.js";

/** A text box that offers the league's names. With `marksNew`, it says when its text is none of them. */
export function namePicker(source, attributes = {}, { marksNew = false } = {}) {
  const list = html("ul", {
    id: uniqueId(),
    role: "listbox",
    hidden: true,
    onmousedown: (event) => event.preventDefault(), // or the box would lose the focus, and the list close
  });
  const input = html("input", {
    role: "combobox",
    "aria-controls": list.id,
    "aria-expanded": "false",
    autocomplete: "off",
    autocapitalize: "words",
    spellcheck: "false",
    onclick: lookUp,
    oninput: afterPause(lookUp),
    onblur: () => offer([]),
    onkeydown: step,
    ...attributes,
  });
  const mark = html("span", { class: "badge", hidden: true }, "new name");
  let [names, active, picked, isNew] = [[], -1, null, false];

  async function lookUp() {
    const text = input.value.trim();
    if (text === picked) return;
    picked = null;
    const found = await source.names(text).catch(() => ({ names: [], known: true }));
    if (text !== input.value.trim()) return;
    isNew = marksNew && text !== "" && !found.known;
    const isSettled = found.known && found.names.length < 2;
    offer(document.activeElement === input && !isSettled ? found.names : []);
  }

  function offer(offered, at = -1) {
    [names, active] = [offered, at];
    const option = (name, index) => {
      const state = { id: `${list.id}-${index}`, role: "option", "aria-selected": String(index === active) };
      return html("li", { ...state, onclick: () => pick(name) }, html("bdi", {}, name));
    };
    fill(list, names.map(option));
    list.hidden = !names.length;
    mark.hidden = !isNew || !list.hidden;
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", active < 0 ? "" : `${list.id}-${active}`);
  }

  function write(name) {
    [input.value, picked, isNew] = [name, name || null, false];
    offer([]);
  }

  function pick(name) {
    write(name);
    input.dispatchEvent(new Event("change", { bubbles: true }));
  }

  function step(event) {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (move && names.length) offer(names, Math.max(-1, Math.min(names.length - 1, active + move)));
    else if (move) lookUp();
    else if (event.key === "Enter" && active >= 0) pick(names[active]);
    else if (event.key === "Escape" && names.length) offer([]);
    else return;
    event.preventDefault();
  }

  const element = html("div", { class: "picker" }, input, mark, list);
  return { element, input, write, read: () => input.value.trim() };
}

export function nameField(source, label, attributes = {}) {
  const picker = namePicker(source, { id: uniqueId(), ...attributes });
  const element = html(
    "div",
    { class: "field" },
    html("label", { for: picker.input.id }, label),
    picker.element,
  );
  return { ...picker, element };
}

/** The members of a side as the API writes it: a name, a list of names, or a map from name to share. */
export const membersOf = (side = []) =>
  typeof side === "string" ? [side] : Array.isArray(side) ? side : Object.keys(side);

/** One side of a match, with a picker for each member. An empty picker counts for nothing. */
export function sidePicker(source, label, { teams = true, marksNew = false, required = false } = {}) {
  const [id, boxes, pickers] = [uniqueId(), html("div", { class: "members" }), []];
  let shares = null;

  function addMember() {
    const partner = { "aria-label": `${label}, member ${pickers.length + 1}`, placeholder: "Partner" };
    pickers.push(namePicker(source, pickers.length ? partner : { id, required }, { marksNew }));
    boxes.append(pickers.at(-1).element);
    return pickers.at(-1);
  }

  const more = { class: "quiet repeats", "aria-label": `Add a partner to ${label.toLowerCase()}` };
  const adder = teams && button("+ Partner", () => addMember().input.focus(), more);
  addMember();
  return {
    element: html("div", { class: "field side-picker" }, html("label", { for: id }, label), boxes, adder),
    read() {
      const names = pickers.map((picker) => picker.read()).filter(Boolean);
      return shares ? Object.fromEntries(names.map((name) => [name, shares.get(name) ?? 1])) : names;
    },
    /** Spare pickers stay, so that nothing on the screen moves, and the next pair finds its boxes ready. */
    write(side = []) {
      const names = membersOf(side);
      shares = side.constructor === Object ? new Map(Object.entries(side)) : null;
      while (pickers.length < names.length) addMember();
      pickers.forEach((picker, at) => picker.write(names[at] ?? ""));
    },
  };
}
