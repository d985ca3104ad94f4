// The form that sends a user's own files as a multipart job.

import { ApiError, call } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { failure, perform } from "../lib/notices.js";
import { field, panel, select } from "../lib/widgets.js";
import { fileTables, readiness } from "./preview.js";
import { roleChoices } from "./roles.js";
import { LIMITS, READING, SOLVING, TIME_LIMIT } from "./settings.js";

const PROBLEM_HINT =
  "A CSV or Excel table of stock, of warehouses with their capacities, of sites, of distances or of edges. " +
  "GeoJSON, a JSON job or a benchmark file works too.";
const DEMAND_HINT =
  "An order export, a basket a line, or a table of probabilities. " +
  "A JSON job brings its own; otherwise every request always arrives.";
const FLAGS_HINT =
  "A column's role is chosen above it. Each other setting that starts with -- is a field of this form.";

/** Larger files are sent only when the user asks, and not at every change. */
const LIVE_PREVIEW_BYTES = 20e6;

/**
 * @param {string} name
 * @param {string} label
 * @param {string} hint
 */
function fileField(name, label, hint) {
  return field(label, h("input", { type: "file", name }), hint);
}

/** @param {Setting} setting */
function settingField({ name, label, hint, choices, number }) {
  const kind = number ? { type: "number", min: 0, step: "any" } : {};
  return field(label, choices ? select(choices, { name }) : h("input", { name, ...kind }), hint);
}

/**
 * @param {string} title
 * @param {Setting[]} settings
 * @param {Child} files
 */
function foldedSettings(title, settings, files = null) {
  const fields = h("div", { class: "fields" }, settings.map(settingField));
  return h("details", {}, h("summary", {}, title), h("div", { class: "stack" }, files, fields));
}

/**
 * @param {FormData} entered
 * @param {[name: string, value: string][]} roles
 */
function multipart(entered, roles) {
  const text = (/** @type {string} */ name) => String(entered.get(name)).trim() || undefined;
  const parts = new FormData();
  for (const [name, value] of entered) if (value instanceof File && value.name) parts.append(name, value);
  for (const { name, repeats } of [...READING, ...LIMITS]) {
    const values = repeats ? (text(name)?.split(";") ?? []) : [text(name)];
    for (const value of values) if (value?.trim()) parts.append(name, value.trim());
  }
  for (const [name, value] of roles) parts.append(name, value);
  const options = [TIME_LIMIT, ...SOLVING].flatMap(({ name, number }) => {
    const value = text(name);
    if (value === undefined) return [];
    return [[name, number ? Number(value) / (name === "gap" ? 100 : 1) : value]];
  });
  const job = { name: text("name"), publish: entered.has("publish"), options: Object.fromEntries(options) };
  parts.append("job", JSON.stringify(job));
  return parts;
}

/** @param {FormData} form */
async function solve(form) {
  /** @type {Job} */
  const job = await call("jobs", { method: "POST", form });
  location.hash = `#/jobs/${job.id}`;
}

function limitSettings() {
  const files = h(
    "div",
    { class: "fields" },
    fileField("resources", "Resources file", "A row for each, with its cost and capacities"),
    fileField("requests", "Requests file", "A row for each, with its sizes, weight and pins"),
    fileField("current", "Today's mapping", "A stock table, or a downloaded mapping"),
  );
  return foldedSettings("Capacities, limits and today's mapping", LIMITS, files);
}

export function uploadPanel() {
  const [tables, outcome] = [h("div", { class: "stack" }), h("div", { class: "stack" })];
  const [solving, checking] = [h("button", { class: "primary" }, "Solve"), h("button", {}, "Check files")];
  const nameHint = "Lookups ask for the mapping by it";
  const reading = foldedSettings("How to read the files", READING);
  const roles = roleChoices();
  const parts = () => multipart(new FormData(form), roles.parts());
  let latest = new AbortController();

  /** @param {Error} error The readers name their settings as the command line does. */
  function refused(error) {
    if (!/ --[a-z]/.test(error.message)) return failure(error);
    // These two name a file that is still to be chosen.
    reading.open ||= !/ --(demand|current)$/.test(error.message);
    return [failure(error), h("p", { class: "footnote" }, FLAGS_HINT)];
  }

  /** An answer that comes after a later change is not shown. */
  function supersede() {
    latest.abort();
    latest = new AbortController();
    return latest.signal;
  }

  async function check() {
    const signal = supersede();
    try {
      /** @type {Preview} */
      const { files, notes, job, errors } = await call("preview", { method: "POST", form: parts(), signal });
      const focused = tables.querySelector(":focus")?.getAttribute("aria-label");
      fill(tables, fileTables(files, roles));
      for (const choice of tables.querySelectorAll("select")) if (choice.ariaLabel === focused) choice.focus();
      const refusal = () => refused(new ApiError(422, { detail: errors[0]?.detail ?? "", errors }));
      fill(outcome, job ? readiness(job, notes) : refusal());
    } catch (error) {
      if (!signal.aborted && error instanceof Error) fill(outcome, refused(error));
    }
  }

  const form = h(
    "form",
    { class: "stack" },
    h(
      "div",
      { class: "columns" },
      fileField("problem", "Problem file", PROBLEM_HINT),
      fileField("demand", "Demand file (optional)", DEMAND_HINT),
    ),
    h("div", { class: "fields" }, field("Name", h("input", { name: "name" }), nameHint), settingField(TIME_LIMIT)),
    limitSettings(),
    reading,
    foldedSettings("How to solve", SOLVING),
    tables,
    outcome,
    h(
      "label",
      { class: "check" },
      h("input", { type: "checkbox", name: "publish" }),
      "Publish as soon as it is solved",
    ),
    h("div", { class: "actions" }, solving, checking),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (event.submitter === checking) return perform(checking, h("div"), check);
    supersede();
    return perform(solving, outcome, () => solve(parts()).catch(refused));
  });
  form.addEventListener("change", ({ target }) => {
    if (!(target instanceof HTMLInputElement || target instanceof HTMLSelectElement)) return;
    if (target.type === "file") roles.forget(target.name);
    const isRole = tables.contains(target);
    if (!isRole && target.type !== "file" && ![...READING, ...LIMITS].some(({ name }) => name === target.name)) return;
    const entered = new FormData(form);
    const sizes = [...entered.values()].map((value) => (value instanceof File ? value.size : 0));
    const bytes = sizes.reduce((sum, size) => sum + size);
    const hasProblem = ["problem", "resources", "parts"].some((name) => parts().has(name));
    if (isRole || (hasProblem && bytes > 0 && bytes <= LIVE_PREVIEW_BYTES)) check();
    else {
      supersede();
      fill(tables);
      fill(outcome);
    }
  });
  // The browser cannot point at a wrong value inside a folded section.
  const unfold = (/** @type {Event} */ { target }) => {
    if (target instanceof Element) target.closest("details")?.setAttribute("open", "");
  };
  form.addEventListener("invalid", unfold, true);
  return panel(
    "Use your own files",
    "The problem says what can serve each request; the demand, what is asked for.",
    form,
  );
}
