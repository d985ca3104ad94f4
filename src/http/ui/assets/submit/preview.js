// Shows how files are read before they are solved: their first rows, a role above each column, and the counts.

import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { noteList } from "../lib/notes.js";
import { notice } from "../lib/notices.js";
import { idText, select } from "../lib/widgets.js";
import { KEYS, REPEATED } from "./roles.js";

/** @typedef {ReturnType<typeof import("./roles.js").roleChoices>} Choices */

/** A one-hot table has thousands. */
const SHOWN_COLUMNS = 200;

/**
 * @param {FileReading} file
 * @param {number} column
 * @param {Choices} choices
 */
function roleChoice(file, column, choices) {
  const isElsewhere = (/** @type {string} */ role) =>
    file.columns.some((one, at) => at !== column && one.role === role);
  const options = file.roles.flatMap((role) => {
    const own = [role, role.replace("_", " ")];
    return KEYS.includes(role) && isElsewhere(role) ? [own, [`+${role}`, `${role}, with the other`]] : [own];
  });
  const label = `Role of ${file.columns[column]?.header} in ${file.name}`;
  const choice = select({ "": "not used", ...Object.fromEntries(options) }, { "aria-label": label });
  choice.value = choices.get(file, column);
  choice.addEventListener("change", () => {
    const role = choice.value.replace("+", "");
    choices.set(file, column, role, role !== choice.value || REPEATED.includes(role));
  });
  return choice;
}

/**
 * @param {FileReading} file
 * @param {Choices} choices
 */
function fileTable(file, choices) {
  const columns = file.columns.slice(0, SHOWN_COLUMNS);
  /** @param {(column: number, attributes: Attributes) => Child} cell */
  const row = (cell) => {
    const cells = columns.map((_, column) => cell(column, { class: choices.get(file, column) ? "used" : "muted" }));
    return h("tr", {}, cells);
  };
  const roles = row((column, attributes) => h("td", attributes, roleChoice(file, column, choices)));
  const headers = row((column, attributes) => h("th", { scope: "col", ...attributes }, columns[column]?.header));
  const rows = file.rows.map((cells) => row((column, attributes) => h("td", attributes, h("bdi", {}, cells[column]))));
  const hidden = file.columns.length - columns.length;
  return h(
    "section",
    { class: "preview", "aria-label": `Preview of ${file.name}` },
    h("h3", {}, idText(file.name), file.content && h("span", { class: "muted" }, ` · ${file.content}`)),
    h("div", { class: "sheet" }, h("table", {}, h("thead", {}, roles, headers), h("tbody", {}, rows))),
    hidden > 0 && h("p", { class: "footnote" }, `${count(hidden, "more column")} not shown.`),
  );
}

/**
 * @param {FileReading[]} files
 * @param {Choices} choices
 */
export function fileTables(files, choices) {
  return files.filter((file) => file.columns.length > 0).map((file) => fileTable(file, choices));
}

/**
 * @param {NonNullable<Preview["job"]>} job
 * @param {string[]} notes
 */
export function readiness({ problem, requests, resources, samples, capacities }, notes) {
  const sentences = [
    `Ready to solve: ${count(requests, "request")} and ${count(resources, "resource")}.`,
    `The problem is ${problem.replace("_", " ")}${samples === null ? "" : `, with ${count(samples, "sample")} of demand`}.`,
    capacities.length > 0 && `Limits: ${capacities.join(", ")}.`,
  ];
  return [notice("info", sentences.filter(Boolean).join(" ")), noteList(notes)];
}
