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

export function afterPause(action, milliseconds = 150) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}

/**
 * A stored JSON value. Browsers may forbid storage, and the page then keeps it only until a reload.
 * Many leagues may share a host, and so its storage. The value is only for the pages that give this `path`.
 */
export function remembered(area, name, fallback = null, path = location.pathname) {
  const key = path === "/" ? name : `${name} ${path}`;
  let unstored;
  return {
    get() {
      try {
        return unstored ?? JSON.parse(window[area].getItem(`streamrank ${key}`)) ?? fallback;
      } catch {
        return fallback;
      }
    },
    set(value) {
      try {
        window[area].setItem(`streamrank ${key}`, JSON.stringify(value));
        unstored = undefined;
      } catch {
        unstored = value ?? fallback;
      }
    },
  };
}

export function randomId() {
  const bytes = crypto.getRandomValues(new Uint8Array(6));
  return `web-${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

export const isSame = (first, second) => JSON.stringify(first) === JSON.stringify(second);

/** Only the fields that hold something. */
export const filledIn = (fields) => Object.fromEntries(Object.entries(fields).filter(([, value]) => value));
