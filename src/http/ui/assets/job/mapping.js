// The mapping as a table to search.

import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { pager } from "../lib/pager.js";
import { chips, empty, field, idText, panel, table } from "../lib/widgets.js";
import { search } from "./catalog.js";
import { explain } from "./explain.js";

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
  const pages = pager(10, (/** @type {Entry[]} */ rows) => {
    return rows.length > 0 ? table(columns, rows) : empty("No request or resource matches.");
  });
  pages.show(entries);
  const query = h("input", { type: "search" });
  query.addEventListener("input", () => pages.show(search(entries, query.value)));
  return panel(
    "Mapping",
    `${count(entries.length, "request")}, each with its resources fixed in advance.`,
    field("Search requests and resources", query),
    pages.element,
  );
}
