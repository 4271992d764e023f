// One visit to a view: its choices, kept in the address, and its scroll, so that Back and reload find both.

import { randomId, remembered } from "./dom.js";
import { address } from "./format.js";

const REMEMBERED_VISITS = 50;
const scrolls = remembered("sessionStorage", "scrolls", []);

function readChoice(parameters, name, usual) {
  if (Array.isArray(usual)) return parameters.getAll(name);
  if (typeof usual === "boolean") return parameters.has(name);
  if (typeof usual === "number") return Math.max(0, parseInt(parameters.get(name), 10) || 0);
  return parameters.get(name) ?? usual;
}

/** The visit that the address bar shows. It must be left before the next one's view is drawn. */
export function beginVisit() {
  const [, path, text] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/);
  const parameters = new URLSearchParams(text);
  const id = history.state?.visit ?? randomId();
  let unreached = new Map(scrolls.get()).get(id) ?? 0;
  history.scrollRestoration = "manual"; // the browser would try before the view has its height
  history.replaceState({ visit: id }, "");

  return {
    path,
    /** The address's values, each of its default's type, with a method `change` that keeps it in step. */
    choices(defaults) {
      const names = Object.keys(defaults);
      const query = Object.fromEntries(
        names.map((name) => [name, readChoice(parameters, name, defaults[name])]),
      );
      function change(changes) {
        Object.assign(query, changes);
        if (history.state?.visit === id) history.replaceState(history.state, "", address(path, query));
      }
      return Object.defineProperty(query, "change", { value: change });
    },
    /** Call once the view is drawn. A reader who has begun to scroll is left alone. */
    restoreScroll() {
      if (unreached && !scrollY) scrollTo(0, unreached);
      unreached = 0;
    },
    leave() {
      const others = scrolls.get().filter(([visit]) => visit !== id);
      scrolls.set([...others, [id, unreached || scrollY]].slice(-REMEMBERED_VISITS));
    },
  };
}
