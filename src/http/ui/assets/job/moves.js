// The requests that change resources, as a table to search and to download.

import { call, path } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { chips, empty, idText, panel } from "../lib/widgets.js";
import { downloadButton } from "./actions.js";
import { searchable, searchKeys } from "./catalog.js";

const PAGE = 6;

/** @type {Column<Move>[]} */
const COLUMNS = [
  { title: "Request", cell: (move) => idText(move.request) },
  { title: "From", cell: (move) => chips(move.from) },
  { title: "To", cell: (move) => chips(move.to) },
];

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
export async function moves(job, signal) {
  const moved = job.result?.moved;
  if (moved === undefined) return null;
  if (moved === 0) return panel("Moves", null, empty("Nothing moves."));
  /** @type {{moves: Move[]}} */
  const { moves: all } = await call(path`jobs/${job.id}/moves`, { signal });
  const rows = all.map((move) => ({ ...move, keys: searchKeys([move.request, ...move.from, ...move.to]) }));
  const { query, results } = searchable("Search moves", COLUMNS, rows, PAGE);
  const outcome = h("div");
  const tools = h(
    "div",
    { class: "inline-form" },
    query,
    downloadButton("Download moves", job, "moves", "csv", outcome),
  );
  return panel("Moves", `${count(moved, "request")} to move.`, tools, outcome, results);
}
