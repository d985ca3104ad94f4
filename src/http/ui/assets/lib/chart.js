// The frame that the charts share: scales, round ticks and grid lines.

import { svg } from "./dom.js";

const HEIGHT = 240;
const MARGIN = { top: 22, right: 16, bottom: 42 };
const DIGIT_WIDTH = 7;

/**
 * Widens an empty range, which no scale could spread out.
 * @param {Axis} axis
 */
function spanning(axis) {
  if (axis.high - axis.low > Math.abs(axis.high) * 1e-9) return axis;
  const room = Math.abs(axis.high) / 10 || 1;
  return { ...axis, low: Math.max(0, axis.low - room), high: axis.high + room };
}

/**
 * About `wanted` round values on an axis, each with its label.
 * @param {Axis} axis
 * @param {number} wanted
 */
function ticks({ low, high, unit = "" }, wanted) {
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => {
    const value = (first + index) * step;
    const notation = high >= 1e5 ? "compact" : high < 1e-4 ? "scientific" : "standard";
    return { value, label: value.toLocaleString("en-US", { notation, maximumSignificantDigits: 10 }) + unit };
  });
}

/**
 * @param {number} width
 * @param {string} description What the chart shows, for those who cannot see it.
 * @param {Axis} across
 * @param {Axis} up
 */
export function chartFrame(width, description, across, up) {
  const [horizontal, vertical] = [spanning(across), spanning(up)];
  const levels = ticks(vertical, 5);
  const left = 12 + DIGIT_WIDTH * Math.max(2, ...levels.map(({ label }) => label.length));
  const [right, top, bottom] = [width - MARGIN.right, MARGIN.top, HEIGHT - MARGIN.bottom];
  /** @type {(axis: Axis, from: number, to: number) => (value: number) => number} */
  const scale = (axis, from, to) => (value) => from + ((value - axis.low) / (axis.high - axis.low)) * (to - from);
  const [x, y] = [scale(horizontal, left, right), scale(vertical, bottom, top)];
  const element = svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": description },
    levels.map(({ value, label }) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y(value), y2: y(value) }),
      svg("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, label),
    ]),
    ticks(horizontal, Math.max(3, width / 80)).map(({ value, label }) => {
      return svg("text", { x: x(value), y: bottom + 18, "text-anchor": "middle" }, label);
    }),
    svg("line", { class: "axis", x1: left, x2: right, y1: bottom, y2: bottom }),
    svg("text", { x: (left + right) / 2, y: HEIGHT - 4, "text-anchor": "middle" }, across.title),
    svg("text", { x: 0, y: 10 }, up.title),
  );
  return { element, x, y, top, bottom };
}
