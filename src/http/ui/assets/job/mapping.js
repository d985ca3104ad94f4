// The mapping as a table to search.

import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { chips, idText, panel } from "../lib/widgets.js";
import { searchable } from "./catalog.js";
import { explain } from "./explain.js";

const PAGE = 10;

/**
 * @param {Job} job
 * @param {Entry[]} entries
 */
export function mappingPanel(job, entries) {
  const why = (/** @type {Entry} */ { request }) => {
    const onclick = () => explain(job, request);
    return h("button", { type: "button", class: "link", "aria-label": `Why? ${request}`, onclick }, "Why?");
  };
  /** @type {Column<Entry>[]} */
  const columns = [
    { title: "Request", cell: (entry) => idText(entry.request) },
    { title: "Served by", cell: (entry) => chips(entry.resources) },
    { title: "Reason", class: "number", cell: why },
  ];
  const { query, results } = searchable("Search requests and resources", columns, entries, PAGE);
  const lead = `${count(entries.length, "request")}, each with its resources fixed in advance.`;
  return panel("Mapping", lead, query, results);
}
