// Sets up a placement from what a planner has: orders, warehouses and today's stock.

import { h } from "../lib/dom.js";
import { fileField, group, multipart, settingField, settingFields } from "../submit/fields.js";
import { jobForm } from "../submit/form.js";
import { BALANCE_PERCENT, LIMITS, NAME, named, TABLE_READING, TIME_LIMIT } from "../submit/settings.js";
import { addWarehouses, warehouseFields } from "../submit/warehouses.js";

const LEAD = "Choose which warehouse keeps each item, so that fewer orders are split into several parcels.";
const ORDERS_HINT = "CSV or Excel, with a row for each order and item. With dates, the plan is tested on the latest.";
const ITEMS_HINT = "A row for each item, with its size, and the warehouses that it must or must not be in";
const STOCK_HINT = "A row for each warehouse and item. The plan is compared with it, and lists the moves.";

/** @type {Setting} */
const MOVES = { name: "max_moves", label: "Move budget", hint: "The most items that may move", number: true };

/** @type {Setting[]} */
const RULES = [
  BALANCE_PERCENT,
  { name: "balance_load", label: "What to balance", choices: { "": "Number of items", true: "Expected order lines" } },
  { name: "max_copies", label: "Most copies", hint: "Warehouses that may keep one item; 1 if empty", number: true },
  ...named(LIMITS, "max_open"),
];

/** @param {FormData} entered */
function toParts(entered) {
  const parts = multipart(entered, [...RULES, MOVES, ...TABLE_READING]);
  addWarehouses(parts, entered);
  return parts;
}

export function placementPage() {
  const orders = fileField("demand", "Orders file", ORDERS_HINT, { required: true });
  const stock = fileField("current", "Stock file", STOCK_HINT);
  const form = jobForm({
    content: [
      group(
        "Orders",
        h("div", { class: "columns" }, orders, fileField("requests", "Items file (optional)", ITEMS_HINT)),
      ),
      group("Warehouses", warehouseFields()),
      group("Today's stock (optional)", h("div", { class: "columns" }, stock, settingField(MOVES))),
      group("Limits (optional)", settingFields(RULES)),
      group("Job", settingFields([NAME, TIME_LIMIT])),
    ],
    reading: TABLE_READING,
    solving: [],
    toParts,
    canPreview: (parts) => parts.has("demand") && (parts.has("resources") || parts.has("parts")),
  });
  const title = h("div", {}, h("h1", {}, "New placement"), h("p", { class: "muted" }, LEAD));
  return h("div", { class: "page" }, h("header", { class: "heading" }, title), h("div", { class: "panel" }, form));
}
