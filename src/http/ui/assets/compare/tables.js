// Two jobs in two columns: their figures, the settings that differ, their loads, and the requests that differ.

import { searchable, searchKeys } from "../job/catalog.js";
import { h } from "../lib/dom.js";
import { amount, count } from "../lib/format.js";
import { notice } from "../lib/notices.js";
import { pager } from "../lib/pager.js";
import { chips, empty, idText, panel, table } from "../lib/widgets.js";

const PAGE = 12;
const ABSENT = "–";

/**
 * @param {Facts} first
 * @param {Facts} second
 * @returns {FactRow[]}
 */
function paired(first, second) {
  const labels = new Set([...first.keys(), ...second.keys()]);
  return [...labels].map((label) => ({ label, first: first.get(label), second: second.get(label) }));
}

/**
 * @param {string} title Of the column of labels.
 * @param {FactRow[]} rows
 */
function factTable(title, rows) {
  /** @type {(row: FactRow, text?: string) => Child} */
  const value = (row, text = ABSENT) => (row.first === row.second ? text : h("strong", {}, text));
  /** @type {Column<FactRow>[]} */
  const columns = [
    { title, cell: (row) => idText(row.label) },
    { title: "First job", class: "side", cell: (row) => value(row, row.first) },
    { title: "Second job", class: "side", cell: (row) => value(row, row.second) },
  ];
  const pages = pager(PAGE, (/** @type {FactRow[]} */ some) => table(columns, some));
  pages.show(rows);
  return pages.element;
}

/**
 * @param {Entry[]} first
 * @param {Entry[]} second
 */
function differences(first, second) {
  /** @param {Entry[]} entries */
  const byRequest = (entries) => new Map(entries.map(({ request, resources }) => [request, resources]));
  const [before, after] = [byRequest(first), byRequest(second)];
  const asSet = (/** @type {string[] | undefined} */ ids) => ids && JSON.stringify([...ids].sort());
  const requests = [...new Set([...before.keys(), ...after.keys()])];
  const rows = requests
    .map((request) => ({ request, from: before.get(request), to: after.get(request) }))
    .filter(({ from, to }) => asSet(from) !== asSet(to))
    .map((row) => ({ ...row, keys: searchKeys([row.request, ...(row.from ?? []), ...(row.to ?? [])]) }));
  const title = "Requests that differ";
  if (rows.length === 0) return panel(title, null, empty("The two mappings are the same."));
  /** @type {Column<(typeof rows)[number]>[]} */
  const columns = [
    { title: "Request", cell: ({ request }) => idText(request) },
    { title: "First job", class: "side", cell: ({ from }) => (from ? chips(from) : ABSENT) },
    { title: "Second job", class: "side", cell: ({ to }) => (to ? chips(to) : ABSENT) },
  ];
  const { query, results } = searchable("Search requests and resources", columns, rows, PAGE);
  return panel(title, `${amount(rows.length)} of ${count(requests.length, "request")}.`, query, results);
}

/**
 * @param {Side} first
 * @param {Side} second
 */
export function sideBySide(first, second) {
  const changed = paired(first.settings, second.settings).filter((row) => row.first !== row.second);
  const loads = paired(first.loads, second.loads);
  const settings = changed.length > 0 ? factTable("Setting", changed) : empty("Their costs and limits are the same.");
  return [
    first.demand !== second.demand &&
      notice("warning", "The two jobs have different demand, so their figures do not measure the same orders."),
    panel("Figures", "What differs is in bold.", factTable("Figure", paired(first.figures, second.figures))),
    panel("Settings that differ", null, settings),
    loads.length > 0 && panel("Loads", null, factTable("Resource", loads)),
    first.entries && second.entries && differences(first.entries, second.entries),
  ];
}
