// Which job answers lookups under each name.

import { call, path, send } from "./api.js";

/**
 * @param {AbortSignal} signal
 * @returns {Promise<Publication[]>}
 */
export async function publications(signal) {
  return (await call("mappings", { signal })).mappings;
}

/**
 * @param {string} name
 * @param {string} job
 */
export async function publish(name, job) {
  await send(path`mappings/${name}`, { method: "PUT", json: { job } });
}
