// How full each resource is, for a job with capacities.

import { call, path } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { amount, percent } from "../lib/format.js";
import { pager } from "../lib/pager.js";
import { bar, idText, panel, table } from "../lib/widgets.js";
import { downloadButton } from "./actions.js";

const PAGE = 8;

/** @param {Load} load */
export function limitText({ min, max }) {
  if (!min) return max === null ? "none" : amount(max);
  return max === null ? `at least ${amount(min)}` : `${amount(min)} to ${amount(max)}`;
}

/** @type {Column<Load>[]} */
const COLUMNS = [
  { title: "Resource", cell: (row) => idText(row.resource) },
  { title: "Measure", cell: (row) => idText(row.capacity) },
  { title: "Load", class: "number", cell: (row) => amount(row.load) },
  { title: "Limit", class: "number", cell: limitText },
  { title: "Full", class: "number", cell: ({ load, max }) => (max ? percent(load / max) : "") },
  { title: "Compared", class: "share optional", cell: ({ load, max }) => (max ? bar(load / max) : "") },
];

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {Promise<Load[]>}
 */
export async function loadLoads(job, signal) {
  return (await call(path`jobs/${job.id}/loads`, { signal })).loads;
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
export async function loads(job, signal) {
  const rows = await loadLoads(job, signal);
  if (rows.length === 0) return null;
  const pages = pager(PAGE, (/** @type {Load[]} */ some) => table(COLUMNS, some));
  pages.show(rows);
  const outcome = h("div");
  const saving = h("div", { class: "actions" }, downloadButton("Download loads", job, "loads", "csv", outcome));
  return panel("Loads", "What each resource holds, beside what it may.", pages.element, saving, outcome);
}
