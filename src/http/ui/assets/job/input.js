// A job as it was submitted. An input can be large, so it is read only as far as it is needed.

import { path, send, textChunks } from "../lib/api.js";

// Quotes inside an id are escaped, so this can only match the problem's own field.
const PROBLEM_TYPE = /"type"\s*:\s*"(facility_location|\w+_cover|multicut|steiner_tree|placement)"/;
/** Of the text before a chunk, enough to hold a match that the chunk's start cuts in two. */
const OVERLAP = 200;
const LONG_INTEGER = /[\s,:[]\d{16,}[\s,\]}]/;

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
async function chunks(job, signal) {
  return textChunks(await send(path`jobs/${job.id}/input`, { signal }));
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
export async function problemType(job, signal) {
  let recent = "";
  for await (const chunk of await chunks(job, signal)) {
    recent = recent.slice(-OVERLAP) + chunk;
    const type = PROBLEM_TYPE.exec(recent)?.[1];
    if (type) return type;
  }
  return "";
}

/**
 * An id may be an integer with more digits than a number keeps.
 * @param {string} _key
 * @param {unknown} value
 * @param {{source?: string}} [context]
 */
function keepDigits(_key, value, context) {
  const source = context?.source ?? "";
  return /^\d+$/.test(source) && !Number.isSafeInteger(value) ? source : value;
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 * @param {number} longest In characters.
 * @returns {Promise<Input | undefined>} Nothing if it is longer.
 */
export async function inputUpTo(job, signal, longest) {
  let text = "";
  for await (const chunk of await chunks(job, signal)) {
    text += chunk;
    if (text.length > longest) return undefined;
  }
  return JSON.parse(text, LONG_INTEGER.test(text) ? keepDigits : undefined);
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
export function wholeInput(job, signal) {
  return /** @type {Promise<Input>} */ (inputUpTo(job, signal, Infinity));
}

/** @param {InputEntry} entry A resource, an edge or a pair. */
export function idOf({ id, from, to }) {
  return String(id ?? `${from}-${to}`);
}

/**
 * A vertex cover need not list its resources.
 * @param {Input["problem"]} problem
 */
export function resourcesOf({ type, resources, sets, facilities, vertices, edges }) {
  return (type === "vertex_cover" ? vertices : (resources ?? sets ?? facilities ?? edges)) ?? [];
}

/** @param {Input["problem"]} problem */
export function isCover({ type }) {
  return type !== "multicut" && type !== "steiner_tree";
}
