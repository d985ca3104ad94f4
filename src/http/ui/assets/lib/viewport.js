// Zooms and pans a drawing of points: by wheel, drag and pinch, by buttons, and by keyboard.

import { h, onWidth } from "./dom.js";

const PADDING = 34;
const MIN_HEIGHT = 240;
const MAX_HEIGHT = 460;
const ZOOM_STEP = 1.5;
/** Both relative to the scale that shows everything. */
const [LEAST_ZOOM, MOST_ZOOM] = [0.5, 1e6];
const WHEEL_PIXELS_PER_STEP = 150;
const PIXELS_PER_WHEEL_LINE = 30;
const KEY_PIXELS = 60;
/** A pointer that moves less than this many pixels has clicked, and not dragged. */
const CLICK_SLOP = 4;

/** @type {Record<string, [right: number, down: number]>} Which way each key moves the drawing. */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @param {Spot[]} spots */
export function bounds(spots) {
  let [west, east, south, north] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const { x, y } of spots) {
    [west, east, south, north] = [Math.min(west, x), Math.max(east, x), Math.min(south, y), Math.max(north, y)];
  }
  return { x: (west + east) / 2, y: (south + north) / 2, width: east - west, height: north - south };
}

/**
 * The view that fits a box into a frame, at one scale in both directions.
 * @param {ReturnType<typeof bounds>} box
 * @param {number} width
 * @param {number} height
 */
function fit(box, width, height) {
  const tightest = Math.min((width - 2 * PADDING) / box.width, (height - 2 * PADDING) / box.height);
  return { x: box.x, y: box.y, scale: Number.isFinite(tightest) ? tightest : 1 };
}

/**
 * @param {HTMLElement} frame
 * @param {(right: number, down: number) => void} pan
 * @param {(factor: number, left: number, top: number) => void} zoom
 */
function listenToPointers(frame, pan, zoom) {
  /** @type {Map<number, PointerEvent>} */
  const pressed = new Map();
  let travelled = 0;
  /** @type {(factor: number, at: MouseEvent) => void} */
  const zoomAt = (factor, { clientX, clientY }) => {
    const { left, top } = frame.getBoundingClientRect();
    zoom(factor, clientX - left, clientY - top);
  };
  /** @type {(a: MouseEvent, b: MouseEvent) => number} */
  const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

  frame.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_WHEEL_LINE);
    zoomAt(ZOOM_STEP ** (-pixels / WHEEL_PIXELS_PER_STEP), event);
  };
  frame.onpointerdown = (event) => {
    if (event.button !== 0) return;
    pressed.set(event.pointerId, event);
    frame.setPointerCapture(event.pointerId);
    travelled = 0;
  };
  frame.onpointermove = (event) => {
    const last = pressed.get(event.pointerId);
    if (!last) return;
    pressed.set(event.pointerId, event);
    travelled += apart(last, event);
    const other = [...pressed.values()].find((pointer) => pointer !== event);
    if (other) zoomAt(apart(event, other) / apart(last, other) || 1, other);
    else pan(event.clientX - last.clientX, event.clientY - last.clientY);
  };
  frame.onlostpointercapture = (event) => pressed.delete(event.pointerId);
  frame.addEventListener("click", (event) => travelled > CLICK_SLOP && event.stopImmediatePropagation());
}

/**
 * @param {string} label
 * @param {Element} surface It fills the frame.
 * @param {{all: Spot[], first: Spot[]}} spots All that is drawn, and what is in view at first. North is up.
 * @param {(place: Placement, width: number, height: number) => void} draw
 */
export function viewport(label, surface, { all, first }, draw) {
  const [whole, home] = [bounds(all), bounds(first)];
  const about = { role: "application", "aria-label": `${label}: arrows pan, + and - zoom, 0 resets` };
  const frame = h("div", { class: "viewport", tabindex: 0, ...about }, surface);
  let [width, height] = [0, 0];
  let view = { x: 0, y: 0, scale: 1 };
  let pending = 0;

  /** @type {Placement} */
  const place = ({ x, y }) => [width / 2 + (x - view.x) * view.scale, height / 2 - (y - view.y) * view.scale];

  /** @param {typeof view} next */
  function show(next) {
    view = next;
    cancelAnimationFrame(pending);
    pending = requestAnimationFrame(() => draw(place, width, height));
  }

  /** @type {(right: number, down: number) => void} */
  const pan = (right, down) => show({ ...view, x: view.x - right / view.scale, y: view.y + down / view.scale });
  const reset = () => show(fit(home, width, height));

  /** @param {number} factor What lies at `left` and `top` stays there. */
  function zoom(factor, left = width / 2, top = height / 2) {
    const overview = fit(whole, width, height).scale;
    const scale = Math.min(Math.max(view.scale * factor, overview * LEAST_ZOOM), overview * MOST_ZOOM);
    const shift = 1 / view.scale - 1 / scale;
    show({ x: view.x + (left - width / 2) * shift, y: view.y - (top - height / 2) * shift, scale });
  }

  listenToPointers(frame, pan, zoom);
  frame.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    if (arrow) pan(arrow[0] * KEY_PIXELS, arrow[1] * KEY_PIXELS);
    else if (event.key === "+" || event.key === "=") zoom(ZOOM_STEP);
    else if (event.key === "-") zoom(1 / ZOOM_STEP);
    else if (event.key === "0") reset();
    else return;
    event.preventDefault();
  });
  onWidth(frame, (newWidth) => {
    width = newWidth;
    height = Math.max(MIN_HEIGHT, Math.round(home.height * fit(home, width, MAX_HEIGHT).scale + 2 * PADDING));
    frame.style.height = `${height}px`;
    reset();
  });

  /** @type {(text: string, onclick: () => void) => HTMLElement} */
  const button = (text, onclick) => h("button", { type: "button", onclick }, text);
  const buttons = [
    button("Zoom in", () => zoom(ZOOM_STEP)),
    button("Zoom out", () => zoom(1 / ZOOM_STEP)),
    button("Reset view", reset),
    first.length < all.length && button("Show all", () => show(fit(whole, width, height))),
  ];
  return { frame, buttons, place };
}
