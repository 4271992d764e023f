// A competitor's rating over time, in its error band.

import { fill, html, svg } from "./dom.js";
import { day, played, points, ticks } from "./format.js";

const DAY_LENGTH = 86_400_000;
const MARGIN = { left: 46, right: 18, top: 12, bottom: 28 };

function timeTicks(first, last, count) {
  const label = (time, parts) => [
    time,
    new Date(time).toLocaleString("en-GB", { timeZone: "UTC", ...parts }),
  ];
  const [start, days] = [new Date(first), (last - first) / DAY_LENGTH];
  if (days > 1000) {
    const year = (time) => 1970 + time / DAY_LENGTH / 365.2425;
    return ticks(year(first), year(last), 1.7 * count).map((y) => [Date.UTC(y, 0), String(y)]);
  }
  if (days > 75) {
    const step = [1, 2, 3, 6, 12].find((months) => days / 30.4 / months <= count) ?? 12;
    const month = (index) => Date.UTC(start.getUTCFullYear(), index * step);
    const months = Array.from({ length: 48 }, (_, index) => month(index));
    const within = months.filter((time) => time >= first && time <= last);
    return within.map((time) => label(time, { month: "short", year: "numeric" }));
  }
  const whole = ticks(first / DAY_LENGTH, last / DAY_LENGTH, count).map((index) => index * DAY_LENGTH);
  return whole.map((time) => label(time, { day: "numeric", month: "short" }));
}

function scales(history, width, height) {
  // One evening's matches are easier to read by their count than by the clock.
  const dated = Date.parse(history.at(-1).time) - Date.parse(history[0].time) >= 2 * DAY_LENGTH;
  const along = history.map((point) => (dated ? Date.parse(point.time) : point.games));
  const [first, last] = [along[0], along.at(-1)];
  const low = Math.min(...history.map((point) => point.rating - 2 * point.error)) - 5;
  const high = Math.max(...history.map((point) => point.rating + 2 * point.error)) + 5;
  const [across, up] = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
  const x = (value) => MARGIN.left + across * (last > first ? (value - first) / (last - first) : 0.5);
  const y = (rating) => MARGIN.top + (up * (high - rating)) / (high - low);
  const count = Math.max(4, Math.floor(across / 90));
  let marks = [[first, when(history[0])]];
  if (last > first) {
    marks = dated ? timeTicks(first, last, count) : ticks(first, last, count).map((n) => [n, `match ${n}`]);
  }
  return {
    xs: along.map(x),
    y,
    xMarks: marks.map(([at, text]) => [x(at), text]),
    yMarks: ticks(low, high, 6),
  };
}

const when = (point) => (point.time ? day(point.time) : `after ${played(point.games)}`);
const describe = (point) => `${when(point)}: ${points(point.rating)} ±${points(point.error)}`;

function picture(history, width, height, { xs, y, xMarks, yMarks }) {
  // A lone point has no width, so its band is drawn as a short column.
  const spots = history.map((point, index) => [xs[index], point]);
  const run = spots.length > 1 ? spots : [-24, 24].map((shift) => [xs[0] + shift, history[0]]);
  const edge = (errors) => run.map(([x, point]) => `${x},${y(point.rating + errors * point.error)}`);
  const band = (name, errors) =>
    svg("polygon", { class: name, points: [...edge(errors), ...edge(-errors).reverse()].join(" ") });
  const centred = (x) => Math.min(x, width - 30);
  return svg(
    "svg",
    { width, height, "aria-hidden": "true" },
    yMarks.map((rating) => [
      svg("line", { class: "rule", x1: MARGIN.left, x2: width - MARGIN.right, y1: y(rating), y2: y(rating) }),
      svg("text", { x: MARGIN.left - 8, y: y(rating) + 4, "text-anchor": "end" }, points(rating)),
    ]),
    xMarks.map(([x, text]) => svg("text", { x: centred(x), y: height - 8, "text-anchor": "middle" }, text)),
    band("outer", 2),
    band("inner", 1),
    svg("polyline", { class: "trace", points: edge(0).join(" ") }),
  );
}

/** The chart is also a slider: the pointer or the arrow keys pick a point, which is read out above it. */
export function historyChart() {
  const readout = html("p", { class: "readout", "aria-hidden": "true" });
  const element = html("div", {
    class: "chart",
    tabindex: 0,
    role: "slider",
    "aria-label": "Rating over time",
    "aria-valuemin": 0,
    onpointermove: pointAt,
    onpointerdown: pointAt,
    onpointerleave: (event) => event.pointerType === "mouse" && pick(null),
    onkeydown: step,
  });
  const marker = svg("circle", { class: "marker", r: 5 });
  let [history, scale, picked] = [[], null, null];
  const current = () => Math.min(picked ?? Infinity, history.length - 1);

  function pick(index) {
    picked = index;
    if (!scale) return;
    const point = history[current()];
    marker.setAttribute("cx", scale.xs[current()]);
    marker.setAttribute("cy", scale.y(point.rating));
    readout.textContent = describe(point);
    element.setAttribute("aria-valuemax", history.length - 1);
    element.setAttribute("aria-valuenow", current());
    element.setAttribute("aria-valuetext", describe(point));
  }

  function pointAt(event) {
    const x = event.clientX - element.getBoundingClientRect().left;
    const distances = scale.xs.map((at) => Math.abs(at - x));
    pick(distances.indexOf(Math.min(...distances)));
  }

  function step(event) {
    const moves = { ArrowLeft: -1, ArrowRight: 1, PageUp: -12, PageDown: 12, Home: -Infinity, End: Infinity };
    if (!(event.key in moves) || event.altKey || event.metaKey) return;
    event.preventDefault();
    pick(Math.min(history.length - 1, Math.max(0, current() + moves[event.key])));
  }

  function draw(next = history) {
    history = next;
    const { clientWidth: width, clientHeight: height } = element;
    if (!width || !history.length) return;
    scale = scales(history, width, height);
    const drawing = picture(history, width, height, scale);
    drawing.append(marker);
    fill(element, drawing);
    pick(picked);
  }

  new ResizeObserver(() => draw()).observe(element);
  return { element, readout, draw };
}
