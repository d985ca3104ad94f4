// The table in which the costs and limits of an earlier job's resources are changed.

import { idOf, isCover, resourcesOf } from "../job/input.js";
import { h } from "../lib/dom.js";
import { pager } from "../lib/pager.js";
import { field, idText, table } from "../lib/widgets.js";
import { NUMBER } from "./fields.js";

const PAGE = 8;
/** The capacity that is offered to a job that has no maximum yet. */
const ROOM = "room";

/**
 * @param {string} title
 * @param {string} placeholder What an empty cell means.
 * @param {(entry: InputEntry) => number | null | undefined} get
 * @param {(entry: InputEntry, value: number | undefined) => void} set
 * @returns {Column<InputEntry>}
 */
function numberColumn(title, placeholder, get, set) {
  /** @param {InputEntry} entry */
  function cell(entry) {
    const label = `${title} of ${idOf(entry)}`;
    const input = h("input", { ...NUMBER, placeholder, value: get(entry) ?? undefined, "aria-label": label });
    input.addEventListener("input", () => set(entry, input.value === "" ? undefined : input.valueAsNumber));
    return input;
  }
  return { title, cell };
}

/**
 * @param {string} title
 * @param {"cost" | "fixed_cost"} key
 * @param {string} placeholder
 */
function costColumn(title, key, placeholder) {
  return numberColumn(
    title,
    placeholder,
    (entry) => entry[key],
    (entry, value) => Object.assign(entry, { [key]: value }),
  );
}

/**
 * @param {Capacity} capacity
 * @param {"max" | "min"} side
 * @param {InputEntry[]} entries
 */
function limitColumn(capacity, side, entries) {
  const given = capacity[side];
  const ownLimits = new Map(typeof given === "object" ? Object.entries(given ?? {}) : []);
  /** @param {InputEntry} entry */
  function get(entry) {
    const limit = capacity[side];
    return typeof limit === "number" ? limit : ownLimits.get(idOf(entry));
  }
  return numberColumn(`${side === "max" ? "Most" : "Least"} ${capacity.name}`, "no limit", get, (entry, value) => {
    // One limit for all becomes one for each.
    const shared = capacity[side];
    if (typeof shared === "number") for (const other of entries) ownLimits.set(idOf(other), shared);
    if (value === undefined) ownLimits.delete(idOf(entry));
    else ownLimits.set(idOf(entry), value);
    capacity[side] = ownLimits.size > 0 ? Object.fromEntries(ownLimits) : undefined;
  });
}

/**
 * Does something else than submit the job.
 * @param {HTMLInputElement} input
 * @param {() => void} action
 */
function onEnter(input, action) {
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    action();
  });
}

/**
 * @param {InputEntry[]} entries
 * @param {() => void} onAdded
 */
function addition(entries, onAdded) {
  const name = h("input");
  const button = h("button", { type: "button", onclick: add }, "Add");
  function add() {
    const added = { id: name.value.trim() };
    if (!added.id) return;
    if (!entries.some((entry) => idOf(entry) === added.id)) entries.unshift(added);
    name.value = "";
    onAdded();
  }
  onEnter(name, add);
  return h("div", { class: "inline-form" }, field("New resource", name), button);
}

/**
 * What is typed changes `problem` and `capacities` at once. A capacity may be added that has no limit yet.
 * @param {Input["problem"]} problem
 * @param {Capacity[]} capacities
 */
export function resourceEditor(problem, capacities) {
  const entries = resourcesOf(problem);
  if (entries.length === 0) return null;
  const has = (/** @type {unknown} */ limit) => limit !== undefined && limit !== null;
  const maxima = capacities.filter(({ max }) => has(max));
  if (isCover(problem) && maxima.length === 0 && !capacities.some(({ name }) => name === ROOM)) {
    maxima.push({ name: ROOM });
    capacities.push(...maxima);
  }
  /** @type {Column<InputEntry>[]} */
  const columns = [
    { title: "Resource", cell: (entry) => idText(idOf(entry)) },
    costColumn("Cost", "cost", "1"),
    ...(entries.some((entry) => entry.fixed_cost) ? [costColumn("Fixed cost", "fixed_cost", "0")] : []),
    ...maxima.map((capacity) => limitColumn(capacity, "max", entries)),
    ...capacities.filter(({ min }) => has(min)).map((capacity) => limitColumn(capacity, "min", entries)),
  ];
  const pages = pager(PAGE, (/** @type {InputEntry[]} */ rows) => h("div", { class: "entry" }, table(columns, rows)));
  const query = h("input", { type: "search", oninput: show });
  onEnter(query, show);

  function show() {
    pages.show(entries.filter((entry) => idOf(entry).toLowerCase().includes(query.value.trim().toLowerCase())));
  }

  function showAdded() {
    query.value = "";
    show();
    pages.element.querySelector("input")?.focus();
    pages.element.dispatchEvent(new Event("change", { bubbles: true }));
  }

  show();
  return [
    entries.length > PAGE && h("div", { class: "fields" }, field("Find a resource", query)),
    pages.element,
    maxima.length > 0 && h("p", { class: "footnote" }, "A limit of 0 empties a resource."),
    problem.type === "placement" && h("div", { class: "fields" }, addition(entries, showAdded)),
  ];
}
