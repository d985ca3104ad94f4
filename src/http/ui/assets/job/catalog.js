// A job's whole mapping, held in memory so that searching it needs no call to the server.

import { call, path } from "../lib/api.js";

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {Promise<Entry[]>}
 */
export async function loadEntries(job, signal) {
  /** @type {{mapping: Record<string, string[]>}} */
  const { mapping } = await call(path`jobs/${job.id}/mapping`, { signal });
  return Object.entries(mapping).map(([request, resources]) => {
    return { request, resources, keys: [request, ...resources].map((id) => id.toLowerCase()) };
  });
}

/**
 * The entries whose request or resources contain the text. Requests come first, and an exact one before all.
 * @param {Entry[]} entries
 * @param {string} text
 */
export function search(entries, text) {
  const wanted = text.trim().toLowerCase();
  if (!wanted) return entries;
  /** @type {[Entry[], Entry[], Entry[]]} */
  const [exact, byRequest, byResource] = [[], [], []];
  for (const entry of entries) {
    const found = entry.keys.findIndex((key) => key.includes(wanted));
    if (found === 0) (entry.keys[0] === wanted ? exact : byRequest).push(entry);
    else if (found > 0) byResource.push(entry);
  }
  return exact.concat(byRequest, byResource);
}
