// A tap may bring another control under the finger. The second half of a double tap must not press it.

import { html } from "./dom.js";

const DOUBLE_TAP = 500; // milliseconds

export function ignoreDoubleTaps() {
  addEventListener("click", (event) => {
    // A click from the keyboard has no `detail`, and no place.
    if (!event.detail || !event.target.closest("button:not(.repeats, .pager *)")) return;
    const style = { left: `${event.clientX}px`, top: `${event.clientY}px` };
    const shield = html("div", { class: "shield", style, onmousedown: (second) => second.preventDefault() });
    // A dialog lies above any shield, so its style keeps it from taking taps at first.
    document.body.append(shield);
    setTimeout(() => shield.remove(), DOUBLE_TAP);
  });
}
