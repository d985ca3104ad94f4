// The chart of best cost and proven floor over a solve's time.

import { chartFrame } from "../lib/chart.js";
import { fill, h, onWidth, svg } from "../lib/dom.js";
import { amount } from "../lib/format.js";
import { panel } from "../lib/widgets.js";

/**
 * The corners of a line that holds each value until the next point.
 * @param {Point[]} points
 * @param {(point: Point) => number} x
 * @param {(point: Point) => number} y
 */
function steps(points, x, y) {
  return points.flatMap((point, index) => [`${x(point)},${y(points[index - 1] ?? point)}`, `${x(point)},${y(point)}`]);
}

/**
 * @param {Point[]} points
 * @param {number} width
 */
function plot(points, width) {
  const [first, last] = [points[0], points.at(-1)];
  if (!first || !last) return null;
  // Bounds start near 0, which would squeeze the part that matters into a sliver, so the lowest are left out.
  const reach = Math.max(first.cost, last.cost, last.bound) - last.bound;
  const low = Math.max(0, last.bound - reach);
  const { element, x, y } = chartFrame(
    width,
    `The cost went from ${amount(first.cost)} to ${amount(last.cost)}; the floor rose to ${amount(last.bound)}.`,
    { low: 0, high: last.seconds, title: "seconds" },
    { low, high: last.bound + reach * 1.1, title: "average cost" },
  );
  const time = (/** @type {Point} */ point) => x(point.seconds);
  const costs = steps(points, time, (point) => y(point.cost));
  const bounds = steps(points, time, (point) => y(Math.max(low, point.bound)));
  const firstShown = points.findIndex((point) => point.bound >= low);
  element.append(
    svg("polygon", { class: "between", points: [...costs, ...[...bounds].reverse()].join(" ") }),
    svg("polyline", { class: "bound", points: bounds.slice(2 * firstShown).join(" ") }),
    svg("polyline", { class: "cost", points: costs.join(" ") }),
  );
  return element;
}

/**
 * Whether the solver has begun anew, in another attempt or on other demand, so that earlier points say nothing.
 * @param {Point} last
 * @param {Point} next
 */
function startsAgain(last, next) {
  const rounding = last.cost * 1e-6;
  return next.seconds < last.seconds || next.cost > last.cost + rounding || next.bound < last.bound - rounding;
}

export function convergence() {
  /** @type {Point[]} */
  let points = [];
  const area = h("div", { class: "plot" });
  const draw = () => fill(area, area.clientWidth > 0 && plot(points, area.clientWidth));
  onWidth(area, draw);
  const element = panel(
    "Closing in",
    "The best possible mapping lies between the two lines. When they meet, it has been found.",
    h("div", { class: "legend" }, h("span", {}, "Best mapping so far"), h("span", { class: "bound" }, "Proven floor")),
    area,
  );
  element.hidden = true;
  return {
    element,
    /** @param {Point} point */
    add(point) {
      const last = points.at(-1);
      if (last && startsAgain(last, point)) points = [];
      if (points.length >= 2000) points = points.filter((_, index) => index % 2 === 0);
      points.push(point);
      element.hidden = points.length < 2;
      draw();
    },
  };
}
