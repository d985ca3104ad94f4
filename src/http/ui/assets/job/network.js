// Draws a small network, with the resources of one request picked out.

import { fill, h, svg } from "../lib/dom.js";
import { amount, shortened } from "../lib/format.js";
import { viewport } from "../lib/viewport.js";
import { chips, field, panel } from "../lib/widgets.js";

const RADIUS = 6;
/** In pixels: how far each further edge between two vertices bends, and the size of a loop. */
const BEND = 22;
/** How far along an edge its arrow and its cost stand. Edges mostly cross in their middles. */
const MARK = 0.65;
/** Costs and names would hide a drawing whose edges are shorter than this many pixels. */
const [ROOM_FOR_COSTS, ROOM_FOR_NAMES] = [70, 40];
/** Half the width of a character of a name, in pixels. */
const HALF_CHARACTER = 3.5;

/** @type {Record<string, string>} What a request's resources are. */
const NOUNS = { steiner_tree: "Path", multicut: "Cut", vertex_cover: "Covered by", edge_cover: "Covered by" };

/**
 * The edges and vertices that a request consists of, and those that serve it.
 * @param {Graph} graph
 * @param {Entry} entry
 */
function marks({ type, root, pairs }, { request, resources }) {
  if (type === "vertex_cover") return { edges: [request], vertices: resources };
  return { edges: resources, vertices: pairs.get(request) ?? [root, request] };
}

/**
 * Each edge with how far it bends, so that parallel and opposite edges stay apart.
 * @param {Edge[]} edges
 */
function bent(edges) {
  return edges.map((edge) => {
    const twins = edges.filter(({ from, to }) => {
      return (from === edge.from && to === edge.to) || (from === edge.to && to === edge.from);
    });
    const side = edge.from === twins[0]?.from ? 1 : -1;
    return { ...edge, bend: side * BEND * (twins.indexOf(edge) - (twins.length - 1) / 2) };
  });
}

/**
 * An edge's path, and the place and direction of its marks.
 * @param {Edge & {bend: number}} edge
 * @param {Placement} place
 */
function course({ from, to, bend }, place) {
  const [[x1, y1], [x2, y2]] = [place(from), place(to)];
  if (from === to) return { d: `M${x1},${y1} c${-BEND},${BEND} ${BEND},${BEND} 0,0`, x: x1, y: y1 + BEND, angle: 0 };
  const angle = Math.atan2(y2 - y1, x2 - x1);
  const [pullX, pullY] = [(x1 + x2) / 2 - 2 * bend * Math.sin(angle), (y1 + y2) / 2 + 2 * bend * Math.cos(angle)];
  /** @type {(start: number, pull: number, end: number) => number} */
  const along = (start, pull, end) => (1 - MARK) ** 2 * start + 2 * MARK * (1 - MARK) * pull + MARK ** 2 * end;
  const d = `M${x1},${y1} Q${pullX},${pullY} ${x2},${y2}`;
  return { d, x: along(x1, pullX, x2), y: along(y1, pullY, y2), angle };
}

/**
 * @param {Graph} graph
 * @param {Entry[]} entries
 */
export function networkPanel(graph, entries) {
  const { type, vertices, isDirected } = graph;
  const edges = bent(graph.edges);
  const areEdgesPaid = type !== "vertex_cover";
  const used = new Set(entries.flatMap((entry) => entry.resources));
  const description = `${amount(vertices.length)} vertices and ${amount(edges.length)} edges`;
  const picture = svg("svg", { class: `network ${type}`, role: "img", "aria-label": description });
  const options = entries.map(({ request }) => h("option", {}, request));
  const choice = h("select", { onchange: pick }, options);
  const caption = h("p", { role: "status" });
  const { frame, buttons, place } = viewport("Network", picture, { all: vertices, first: vertices }, draw);

  function draw() {
    const entry = entries[choice.selectedIndex];
    const picked = entry ? marks(graph, entry) : { edges: [], vertices: [] };
    const edgeLength = place({ x: 1, y: 0 })[0] - place({ x: 0, y: 0 })[0];
    const lines = edges.map((edge) => {
      const { d, x, y, angle } = course(edge, place);
      const tone = picked.edges.includes(edge.id) ? "picked" : areEdgesPaid && used.has(edge.id) ? "used" : "";
      const turned = `translate(${x},${y}) rotate(${(angle * 180) / Math.PI})`;
      const beside = { x: x + Math.sin(angle) * 12, y: y - Math.cos(angle) * 12 + 4 };
      return svg(
        "g",
        { class: `edge ${tone}` },
        svg("title", {}, edge.id),
        svg("path", { d }),
        isDirected && svg("polygon", { points: "6,0 -5,-5 -5,5", transform: turned }),
        areEdgesPaid && edgeLength >= ROOM_FOR_COSTS && svg("text", beside, amount(edge.cost)),
      );
    });
    const dots = vertices.map((vertex) => {
      const [x, y] = place(vertex);
      const isPicked = picked.vertices.includes(vertex.id);
      const tone = isPicked ? "picked" : !areEdgesPaid && used.has(vertex.id) ? "used" : "";
      const name = shortened(vertex.id);
      const reach = name.length * HALF_CHARACTER;
      const isInView = x >= 0 && x <= frame.clientWidth;
      const above = { x: isInView ? Math.max(reach, Math.min(x, frame.clientWidth - reach)) : x, y: y - 2 * RADIUS };
      return svg(
        "g",
        { class: `vertex ${tone}` },
        svg("title", {}, vertex.id),
        svg("circle", { cx: x, cy: y, r: isPicked || edgeLength >= ROOM_FOR_NAMES ? RADIUS : RADIUS / 2 }),
        (isPicked || edgeLength >= ROOM_FOR_NAMES) && svg("text", above, name),
      );
    });
    fill(picture, lines, dots);
  }

  function pick() {
    fill(caption, `${NOUNS[type]}: `, chips(entries[choice.selectedIndex]?.resources ?? []));
    draw();
  }

  pick();
  const legend = areEdgesPaid ? "Numbers are costs, and green edges" : "Green vertices";
  const lead = `${description}. ${legend} serve some request.`;
  const tools = h("div", { class: "inline-form" }, field("Request to pick out", choice), buttons);
  return panel("Network", lead, tools, frame, caption);
}
