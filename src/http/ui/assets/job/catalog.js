// A job's whole mapping, held in memory so that searching it needs no call to the server.

import { call, path } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { pager } from "../lib/pager.js";
import { empty, field, table } from "../lib/widgets.js";

/** @param {string[]} ids The request first. */
export function searchKeys(ids) {
  return ids.map((id) => id.toLowerCase());
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {Promise<Entry[]>}
 */
export async function loadEntries(job, signal) {
  /** @type {{mapping: Record<string, string[]>}} */
  const { mapping } = await call(path`jobs/${job.id}/mapping`, { signal });
  return Object.entries(mapping).map(([request, resources]) => {
    return { request, resources, keys: searchKeys([request, ...resources]) };
  });
}

/**
 * The entries whose request or resources contain the text. Requests come first, and an exact one before all.
 * @template {{keys: string[]}} Row
 * @param {Row[]} entries
 * @param {string} text
 */
export function search(entries, text) {
  const wanted = text.trim().toLowerCase();
  if (!wanted) return entries;
  /** @type {[Row[], Row[], Row[]]} */
  const [exact, byRequest, byResource] = [[], [], []];
  for (const entry of entries) {
    const found = entry.keys.findIndex((key) => key.includes(wanted));
    if (found === 0) (entry.keys[0] === wanted ? exact : byRequest).push(entry);
    else if (found > 0) byResource.push(entry);
  }
  return exact.concat(byRequest, byResource);
}

/**
 * A search field, and the table of what it finds.
 * @template {{keys: string[]}} Row
 * @param {string} label
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 * @param {number} size Rows a page.
 */
export function searchable(label, columns, rows, size) {
  const pages = pager(size, (/** @type {Row[]} */ some) => {
    return some.length > 0 ? table(columns, some) : empty("No request or resource matches.");
  });
  pages.show(rows);
  const query = h("input", { type: "search" });
  query.addEventListener("input", () => pages.show(search(rows, query.value)));
  return { query: field(label, query), results: pages.element };
}
