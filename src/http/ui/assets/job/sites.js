// Reads the sites of a facility location job, and lays them out on a plane.

import { path, send, textChunks } from "../lib/api.js";

// Quotes inside an id are escaped, so this can only match the problem's own field.
const PROBLEM_TYPE = /"type"\s*:\s*"(facility_location|\w+_cover|multicut|steiner_tree|placement)"/;

/**
 * Reads only as far as the problem's type, since an input can be large and most have nothing to draw.
 * @param {Response} input
 */
async function isFacilityLocation(input) {
  let recent = "";
  for await (const chunk of textChunks(input)) {
    recent = recent.slice(-200) + chunk;
    const type = PROBLEM_TYPE.exec(recent)?.[1];
    if (type) return type === "facility_location";
  }
  return false;
}

/**
 * Places latitudes and longitudes so that distances look right around the sites' middle latitude.
 * @param {InputSite[]} sites
 * @returns {(site: InputSite) => {x: number, y: number}}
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
  const input = await send(path`jobs/${job.id}/input`, { signal });
  if (!(await isFacilityLocation(input.clone()))) return input.body?.cancel().then(() => undefined);
  /** @type {{problem: {metric?: string, facilities: InputSite[], clients: InputSite[]}}} */
  const { problem } = await input.json();
  if (!problem.metric) return undefined;
  const planar = (/** @type {InputSite} */ { x = 0, y = 0 }) => ({ x, y });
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
