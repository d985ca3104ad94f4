// Reads the graph of a small network job, and lays it out on a plane.

import { idOf, inputUpTo } from "./input.js";

/** More than this is a tangle. */
const [MOST_VERTICES, MOST_EDGES] = [150, 400];
const LONGEST_INPUT = 20e6;
const SWEEPS = 120;

/**
 * How many edges apart any two vertices are. Unconnected ones count as a little further than all others.
 * @param {Vertex[]} vertices
 * @param {Edge[]} edges
 */
function hops(vertices, edges) {
  const neighbours = new Map(vertices.map((vertex) => [vertex, /** @type {Vertex[]} */ ([])]));
  for (const { from, to } of edges) {
    neighbours.get(from)?.push(to);
    neighbours.get(to)?.push(from);
  }
  /** @param {Vertex} start */
  function reached(start) {
    const found = new Map([[start, 0]]);
    for (const [vertex, steps] of found) {
      for (const next of neighbours.get(vertex) ?? []) if (!found.has(next)) found.set(next, steps + 1);
    }
    return found;
  }
  const table = new Map(vertices.map((vertex) => [vertex, reached(vertex)]));
  const beyond = 1 + Math.max(...[...table.values()].map((found) => Math.max(...found.values())));
  return (/** @type {Vertex} */ a, /** @type {Vertex} */ b) => table.get(a)?.get(b) ?? beyond;
}

/**
 * Stress majorisation: each vertex in turn moves to where its distances on the plane best match those in the graph.
 * @param {Vertex[]} vertices
 * @param {Edge[]} edges
 */
function layOut(vertices, edges) {
  const distance = hops(vertices, edges);
  /** @type {(...from: Vertex[]) => Vertex} */
  const furthest = (...from) => {
    const gap = (/** @type {Vertex} */ vertex) => Math.min(...from.map((other) => distance(other, vertex)));
    return vertices.reduce((best, vertex) => (gap(vertex) > gap(best) ? vertex : best));
  };
  // The start has the longest way through the graph from left to right. Sines part vertices that would coincide.
  const west = furthest(...vertices.slice(0, 1));
  const east = furthest(west);
  const north = furthest(west, east);
  for (const [index, vertex] of vertices.entries()) {
    vertex.x = (distance(west, vertex) - distance(east, vertex)) / 2 + Math.sin(index) / 10;
    vertex.y = -distance(north, vertex) / 2 + Math.cos(index) / 10;
  }
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const vertex of vertices) {
      let [x, y, total] = [0, 0, 0];
      for (const other of vertices) {
        if (other === vertex) continue;
        const wanted = distance(vertex, other);
        const stretch = wanted / (Math.hypot(vertex.x - other.x, vertex.y - other.y) || 1);
        const weight = wanted ** -2;
        x += weight * (other.x + (vertex.x - other.x) * stretch);
        y += weight * (other.y + (vertex.y - other.y) * stretch);
        total += weight;
      }
      if (total > 0) [vertex.x, vertex.y] = [x / total, y / total];
    }
  }
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {Promise<Graph | undefined>} Nothing where the graph is too large to draw.
 */
export async function loadGraph(job, signal) {
  const problem = (await inputUpTo(job, signal, LONGEST_INPUT))?.problem;
  if (!problem?.edges?.length || problem.edges.length > MOST_EDGES) return undefined;
  /** @type {Map<string, Vertex>} */
  const byId = new Map();
  /** @param {unknown} name */
  function vertex(name) {
    const found = byId.get(String(name)) ?? { id: String(name), x: 0, y: 0 };
    byId.set(found.id, found);
    return found;
  }
  const edges = problem.edges.map((edge) => {
    return { id: idOf(edge), from: vertex(edge.from), to: vertex(edge.to), cost: edge.cost ?? 1 };
  });
  const vertices = [...byId.values()];
  if (vertices.length > MOST_VERTICES) return undefined;
  layOut(vertices, edges);
  const { type, root, pairs, directed } = problem;
  return {
    type,
    vertices,
    edges,
    root: root === undefined ? undefined : String(root),
    pairs: new Map(pairs?.map((pair) => [idOf(pair), [String(pair.from), String(pair.to)]])),
    isDirected: type === "steiner_tree" && directed !== false,
  };
}
