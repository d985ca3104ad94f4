// Reads the sites of a facility location job, and lays them out on a plane.

import { bounds } from "../lib/viewport.js";
import { wholeInput } from "./input.js";

/** Fewer sites have no middle to tell far-off ones from. */
const FEWEST_FOR_CORE = 8;
/** The middle leaves out this share of the sites on each side, and at least this many. */
const [TRIMMED_SHARE, FEWEST_TRIMMED] = [0.05, 2];
/** A site is far off once it lies this share of the middle's size beyond where evenly spread sites would end. */
const FAR_OFF = 0.35;
/** Leaving sites out of view must enlarge the rest by this much. */
const LEAST_GAIN = 1.4;

/**
 * The sites without the few that lie far from the rest.
 * @param {Site[]} sites
 */
export function core(sites) {
  if (sites.length < FEWEST_FOR_CORE) return sites;
  const trimmed = Math.max(FEWEST_TRIMMED, Math.floor(sites.length * TRIMMED_SHARE));
  const [xs, ys] = [Float64Array.from(sites, ({ x }) => x).sort(), Float64Array.from(sites, ({ y }) => y).sort()];
  const middle = bounds([trimmed, sites.length - 1 - trimmed].map((at) => ({ x: xs[at] ?? 0, y: ys[at] ?? 0 })));
  const margin = Math.max(middle.width, middle.height) * (FAR_OFF + trimmed / (sites.length - 1 - 2 * trimmed));
  const near = sites.filter(({ x, y }) => {
    return Math.abs(x - middle.x) <= middle.width / 2 + margin && Math.abs(y - middle.y) <= middle.height / 2 + margin;
  });
  const [whole, part] = [bounds(sites), bounds(near)];
  const isWorthIt = whole.width > LEAST_GAIN * part.width || whole.height > LEAST_GAIN * part.height;
  return margin > 0 && isWorthIt ? near : sites;
}

/**
 * Places latitudes and longitudes so that distances look right around the sites' middle latitude.
 * @param {InputEntry[]} sites
 * @returns {(site: InputEntry) => {x: number, y: number}}
 */
function projection(sites) {
  const latitude = sites.reduce((sum, site) => sum + (site.lat ?? 0), 0) / sites.length;
  const narrowing = Math.cos((latitude * Math.PI) / 180);
  // Sites on both sides of the date line are neighbours.
  const pacific = sites.every((site) => Math.abs(site.lon ?? 0) > 60);
  return ({ lat = 0, lon = 0 }) => ({ x: (pacific && lon < 0 ? lon + 360 : lon) * narrowing, y: lat });
}

/**
 * @param {Job} job
 * @param {Entry[]} entries
 * @param {AbortSignal} signal
 * @returns {Promise<Sites | undefined>} Nothing where the problem has no coordinates.
 */
export async function loadSites(job, entries, signal) {
  const { problem } = await wholeInput(job, signal);
  if (!problem.metric || !problem.facilities || !problem.clients) return undefined;
  const planar = (/** @type {InputEntry} */ { x = 0, y = 0 }) => ({ x, y });
  const place = problem.metric === "euclidean" ? planar : projection(problem.facilities.concat(problem.clients));
  const facilities = problem.facilities.map((site) => ({ id: String(site.id), ...place(site), clients: 0 }));
  const byId = new Map(facilities.map((facility) => [facility.id, facility]));
  const servedBy = new Map(entries.map(({ request, resources }) => [request, byId.get(resources[0] ?? "")]));
  const clients = problem.clients.flatMap((site) => {
    const facility = servedBy.get(String(site.id));
    if (!facility) return [];
    facility.clients += 1;
    return [{ id: String(site.id), ...place(site), facility }];
  });
  return { facilities, clients };
}
