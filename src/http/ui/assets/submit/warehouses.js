// The three ways to give a placement its warehouses: as a file, typed in by name, or as a count.

import { h } from "../lib/dom.js";
import { field, select } from "../lib/widgets.js";
import { fileField, NUMBER, typed } from "./fields.js";

const WAYS = { file: "A table in a file", names: "Typed in by name", count: "A number of equal ones" };
const FIRST_ROWS = 3;
/** As many as a placement may have. */
const MOST_WAREHOUSES = 4096;

/** @param {number} number From 1. */
function typedRow(number) {
  /** @type {(name: string, label: string, attributes: Attributes) => HTMLElement} */
  const cell = (name, label, attributes) => {
    return h("td", {}, h("input", { name, "aria-label": `${label} of warehouse ${number}`, ...attributes }));
  };
  return h(
    "tr",
    {},
    cell("warehouse", "Name", { required: number === 1 }),
    cell("cost", "Cost", { ...NUMBER, placeholder: "1" }),
    cell("room", "Room", { ...NUMBER, placeholder: "no limit" }),
  );
}

function typedTable() {
  const rows = Array.from({ length: FIRST_ROWS }, (_, index) => typedRow(index + 1));
  const body = h("tbody", {}, rows);
  function add() {
    body
      .appendChild(typedRow(body.rows.length + 1))
      .querySelector("input")
      ?.focus();
  }
  const headings = ["Name", "Cost per parcel", "Room for items"].map((title) => h("th", { scope: "col" }, title));
  return [
    h("table", { class: "entry" }, h("thead", {}, h("tr", {}, headings)), body),
    h("div", { class: "actions" }, h("button", { type: "button", onclick: add }, "Add a warehouse")),
  ];
}

function countFields() {
  const count = h("input", { type: "number", name: "count", min: 1, max: MOST_WAREHOUSES, required: true });
  return h(
    "div",
    { class: "fields" },
    field("How many", count, "They are named P1, P2 and so on"),
    field("Room in each", h("input", { name: "room_each", ...NUMBER }), "Items; if empty, they are kept level"),
  );
}

export function warehouseFields() {
  const hint = "CSV or Excel, with a row for each: warehouse, cost, capacity";
  const contents = {
    file: fileField("resources", "Warehouses file", hint, { required: true }),
    names: typedTable(),
    count: countFields(),
  };
  const way = select(WAYS, { name: "way", onchange: show });
  const sections = Object.entries(contents).map(([name, content]) => {
    return h("fieldset", { name }, h("div", { class: "stack" }, content));
  });
  // A disabled section is neither checked nor sent.
  function show() {
    for (const section of sections) section.hidden = section.disabled = section.name !== way.value;
  }
  show();
  return [h("div", { class: "fields" }, field("Given as", way)), sections];
}

/**
 * @param {FormData} entered
 * @returns {string[][]} The name, cost and room of each warehouse that is not in a file.
 */
function typedWarehouses(entered) {
  const [count, roomEach] = [
    Math.min(Number(typed(entered, "count") ?? 0), MOST_WAREHOUSES),
    typed(entered, "room_each"),
  ];
  if (roomEach) return Array.from({ length: count }, (_, index) => [`P${index + 1}`, "1", roomEach]);
  const [costs, rooms] = [entered.getAll("cost"), entered.getAll("room")];
  const rows = entered.getAll("warehouse").map((name, at) => [name, costs[at] || "1", rooms[at]].map(String));
  return rows.filter(([name]) => name?.trim());
}

/**
 * Adds the warehouses to an upload, unless they are a file of it already.
 * @param {FormData} parts
 * @param {FormData} entered
 */
export function addWarehouses(parts, entered) {
  const [rows, count] = [typedWarehouses(entered), typed(entered, "count")];
  if (rows.length > 0) {
    const header = ["warehouse", "cost", ...(rows.some(([, , room]) => room) ? ["capacity"] : [])];
    const quoted = (/** @type {string} */ cell) => `"${cell.replaceAll('"', '""')}"`;
    // The decimal mark that is chosen for the files holds for this one too.
    const mark = typed(entered, "decimal") === "comma" ? "," : ".";
    const marked = rows.map((row) => row.map((cell, column) => (column > 0 ? cell.replace(".", mark) : cell)));
    const lines = [header, ...marked].map((row) => `${row.slice(0, header.length).map(quoted).join(",")}\n`);
    parts.set("resources", new File(lines, "the warehouses"));
  } else if (count) parts.set("parts", count);
}
