// Building the page. Text only ever becomes text nodes and attribute values, never markup.

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === null || value === undefined || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

export const html = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const byId = (id) => document.getElementById(id);

/** Words for screen readers alone. */
export const spoken = (text) => html("span", { class: "unseen" }, text);

export function announce(text) {
  byId("announcer").textContent = text;
}

/** Replace an element's content. The keyboard's place survives if the new content has the same data-key. */
export function fill(parent, ...children) {
  const key = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...present(children));
  if (key) parent.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

/** Wrap a loader so that a slow answer never overwrites a later one: `show` sees only the latest call's. */
export function latestOnly(load, show) {
  let calls = 0;
  return async () => {
    const call = ++calls;
    const answer = await load();
    if (call === calls) show(answer);
  };
}

export function afterPause(action, milliseconds = 150) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}

/** A stored string. Browsers may forbid storage, and the page then forgets. */
export function remembered(area, key) {
  const attempt = (action) => {
    try {
      return action(window[area]);
    } catch {
      return null;
    }
  };
  return {
    get: () => attempt((store) => store.getItem(key)),
    set: (value) => attempt((store) => store.setItem(key, value)),
  };
}
