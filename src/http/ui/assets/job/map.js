// The map of clients and the facilities that serve them. A canvas stays quick with any number of sites.

import { fill, h } from "../lib/dom.js";
import { amount, count, shortened } from "../lib/format.js";
import { viewport } from "../lib/viewport.js";
import { idText, panel } from "../lib/widgets.js";
import { downloadButton } from "./actions.js";
import { explain } from "./explain.js";
import { core } from "./sites.js";

const MAX_LINES = 5000;
const MAX_LABELS = 60;
const HINT = "Scroll to zoom, and drag to pan. Point at a site for its name, and click a client to ask why.";

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Sites["clients"]} clients
 * @param {Map<Site, string>} colours
 * @param {Placement} place
 */
function drawClients(pen, clients, colours, place) {
  const radius = clients.length > 300 ? 2 : 4;
  for (const client of clients) {
    const [x, y] = place(client);
    pen.fillStyle = pen.strokeStyle = colours.get(client.facility) ?? "";
    if (clients.length > MAX_LINES) {
      pen.fillRect(x - 1, y - 1, 2, 2);
      continue;
    }
    pen.beginPath();
    pen.moveTo(...place(client.facility));
    pen.lineTo(x, y);
    pen.globalAlpha = 0.5;
    pen.stroke();
    pen.globalAlpha = 1;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
  }
}

/**
 * Names the first sites, leaving out a name that would cover an earlier one.
 * @param {CanvasRenderingContext2D} pen
 * @param {Site[]} sites
 * @param {Placement} place
 */
function drawLabels(pen, sites, place) {
  /** @type {{left: number, right: number, y: number}[]} */
  const taken = [];
  for (const site of sites.slice(0, MAX_LABELS)) {
    const text = shortened(site.id);
    const [x, y] = place(site);
    pen.font = `${"facility" in site ? "11px" : "600 12px"} ${getComputedStyle(pen.canvas).fontFamily}`;
    const { width } = pen.measureText(text);
    const left = Math.max(4, Math.min(x - width / 2, pen.canvas.clientWidth - width - 4));
    if (taken.some((other) => left < other.right && other.left < left + width && Math.abs(other.y - y) < 15)) continue;
    taken.push({ left, right: left + width, y });
    pen.strokeText(text, left, y - 12);
    pen.fillText(text, left, y - 12);
  }
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Sites} sites
 * @param {Placement} place
 * @param {number} width
 * @param {number} height
 * @returns {number} How many sites are in view.
 */
function draw(canvas, { facilities, clients }, place, width, height) {
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const { color, backgroundColor } = getComputedStyle(canvas);
  const open = facilities.filter((facility) => facility.clients > 0).sort((a, b) => b.clients - a.clients);
  // Steps of the golden angle keep the hues apart however many there are.
  const colours = new Map(open.map((facility, rank) => [facility, `oklch(0.62 0.15 ${180 + rank * 137.5})`]));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.strokeStyle = "grey";
  const side = facilities.length > MAX_LABELS ? 5 : 15;
  const unused = facilities.filter((facility) => facility.clients === 0);
  for (const [x, y] of unused.map(place)) pen.strokeRect(x - side / 2, y - side / 2, side, side);
  drawClients(pen, clients, colours, place);
  Object.assign(pen, { strokeStyle: backgroundColor, lineWidth: 3, lineJoin: "round" });
  for (const [facility, colour] of colours) {
    const [x, y] = place(facility);
    pen.fillStyle = colour;
    pen.strokeRect(x - 6, y - 6, 12, 12);
    pen.fillRect(x - 6, y - 6, 12, 12);
  }
  pen.fillStyle = color;
  /** @param {Site} site */
  function isInView(site) {
    const [x, y] = place(site);
    return x >= 0 && x <= width && y >= 0 && y <= height;
  }
  const [shownOpen, shownClients] = [open.filter(isInView), clients.filter(isInView)];
  drawLabels(pen, shownClients.length > MAX_LABELS ? shownOpen : [...shownOpen, ...shownClients], place);
  return facilities.filter(isInView).length + shownClients.length;
}

/**
 * @template {Site} S
 * @param {S[]} sites
 * @param {Placement} place
 * @param {MouseEvent} pointer
 */
function nearest(sites, place, pointer) {
  let [found, reach] = [/** @type {S | undefined} */ (undefined), 12];
  for (const site of sites) {
    const [x, y] = place(site);
    const distance = Math.hypot(x - pointer.offsetX, y - pointer.offsetY);
    if (distance < reach) [found, reach] = [site, distance];
  }
  return found;
}

/**
 * @param {Job} job
 * @param {Sites} sites
 */
export function mapPanel(job, sites) {
  const { facilities, clients } = sites;
  const open = facilities.filter((facility) => facility.clients > 0).length;
  const description = `${count(clients.length, "client")} served from ${amount(open)} of ${count(facilities.length, "site")}`;
  const canvas = h("canvas", { role: "img", "aria-label": description });
  const caption = h("p", { class: "footnote" }, HINT);
  const inView = h("span", { class: "footnote", role: "status" });
  const all = [...clients, ...facilities];
  const { frame, buttons, place } = viewport("Map", canvas, { all, first: core(all) }, (...view) => {
    const hidden = all.length - draw(canvas, sites, ...view);
    fill(inView, hidden > 0 && `${count(hidden, "site")} out of view`);
  });
  frame.addEventListener("mousemove", (pointer) => {
    const site = nearest(all, place, pointer);
    frame.style.cursor = site && "facility" in site ? "pointer" : "";
    if (!site) fill(caption, HINT);
    else if ("facility" in site) fill(caption, idText(site.id), " is served from ", idText(site.facility.id), ".");
    else fill(caption, idText(site.id), ` serves ${count(site.clients, "client")}.`);
  });
  frame.addEventListener("click", (pointer) => {
    const site = nearest(all, place, pointer);
    if (site && "facility" in site) explain(job, site.id);
  });
  const outcome = h("div");
  const saving = h("div", { class: "actions" }, downloadButton("Download GeoJSON", job, "mapping", "geojson", outcome));
  const lead = `${description}. Dots are clients, filled squares are facilities in use, and hollow ones are unused.`;
  return panel("Map", lead, h("div", { class: "actions" }, buttons, inView), frame, caption, saving, outcome);
}
