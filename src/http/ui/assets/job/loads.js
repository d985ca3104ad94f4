// How full each resource is, for a job with capacities.

import { call, path } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { amount } from "../lib/format.js";
import { pager } from "../lib/pager.js";
import { bar, idText, panel, table } from "../lib/widgets.js";
import { downloadButton } from "./actions.js";

/** @type {Column<Load>[]} */
const COLUMNS = [
  { title: "Capacity", cell: (row) => idText(row.capacity) },
  { title: "Resource", cell: (row) => idText(row.resource) },
  { title: "Load", class: "number", cell: (row) => amount(row.load) },
  { title: "Limit", class: "number", cell: (row) => (row.max === null ? "none" : amount(row.max)) },
  { title: "Full", class: "share optional", cell: (row) => row.max !== null && bar(row.load / row.max) },
];

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
export async function loads(job, signal) {
  /** @type {{loads: Load[]}} */
  const { loads: rows } = await call(path`jobs/${job.id}/loads`, { signal });
  if (rows.length === 0) return null;
  const pages = pager(8, (/** @type {Load[]} */ some) => table(COLUMNS, some));
  pages.show(rows);
  const outcome = h("div");
  const saving = h("div", { class: "actions" }, downloadButton("Download loads", job, "loads", "csv", outcome));
  return panel("Loads", "What each resource holds, beside what it may.", pages.element, saving, outcome);
}
