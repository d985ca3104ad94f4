// The form that sends a user's own files as a multipart job.

import { call } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { failure, notice, perform } from "../lib/notices.js";
import { bullets, field, panel, select } from "../lib/widgets.js";
import { READING, SOLVING, TIME_LIMIT } from "./settings.js";

const PROBLEM_HINT =
  "A CSV or Excel table with the columns set, element, cost; or id, lat, lon, cost; or from, to, cost. " +
  "A JSON job or a benchmark file works too.";
const DEMAND_HINT =
  "An order export with the columns order, item; a basket a line; or a table of item, probability. " +
  "A JSON job brings its own; otherwise every request always arrives.";
const FLAGS_HINT = "Each setting that starts with -- is a field under “How to read the files”, above.";

/** @param {Setting} setting */
function settingField({ name, label, hint, choices, number }) {
  const kind = number ? { type: "number", min: 0, step: "any" } : {};
  return field(label, choices ? select(choices, { name }) : h("input", { name, ...kind }), hint);
}

/**
 * @param {string} title
 * @param {Setting[]} settings
 */
function foldedSettings(title, settings) {
  return h("details", {}, h("summary", {}, title), h("div", { class: "fields" }, settings.map(settingField)));
}

/** @param {FormData} entered */
function multipart(entered) {
  const text = (/** @type {string} */ name) => String(entered.get(name)).trim() || undefined;
  const parts = new FormData();
  for (const [name, value] of entered) if (value instanceof File && value.name) parts.append(name, value);
  for (const { name } of READING) {
    const values = name === "column" ? (text(name)?.split(";") ?? []) : [text(name)];
    for (const value of values) if (value?.trim()) parts.append(name, value.trim());
  }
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

/** @param {FormData} form */
async function check(form) {
  /** @type {{requests: number, resources: number, notes: string[]}} */
  const { requests, resources, notes } = await call("jobs?dry_run=true", { method: "POST", form });
  const size = `${count(requests, "request")} and ${count(resources, "resource")}`;
  return notice("info", `Ready to solve: ${size}.`, notes.length > 0 && bullets(notes));
}

export function uploadPanel() {
  const outcome = h("div");
  const [solving, checking] = [h("button", { class: "primary" }, "Solve"), h("button", {}, "Check files")];
  const nameHint = "Lookups ask for the mapping by it";
  const reading = foldedSettings("How to read the files", READING);

  /** @param {Error} error The readers name their settings as the command line does. */
  function refused(error) {
    if (!/ --[a-z]/.test(error.message)) return failure(error);
    reading.open = true;
    return [failure(error), h("p", { class: "footnote" }, FLAGS_HINT)];
  }

  const form = h(
    "form",
    { class: "stack" },
    h(
      "div",
      { class: "columns" },
      field("Problem file", h("input", { type: "file", name: "problem", required: true }), PROBLEM_HINT),
      field("Demand file (optional)", h("input", { type: "file", name: "demand" }), DEMAND_HINT),
    ),
    h("div", { class: "fields" }, field("Name", h("input", { name: "name" }), nameHint), settingField(TIME_LIMIT)),
    reading,
    foldedSettings("How to solve", SOLVING),
    h(
      "label",
      { class: "check" },
      h("input", { type: "checkbox", name: "publish" }),
      "Publish as soon as it is solved",
    ),
    h("div", { class: "actions" }, solving, checking),
    outcome,
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const parts = multipart(new FormData(form));
    if (event.submitter === checking) perform(checking, outcome, () => check(parts).catch(refused));
    else perform(solving, outcome, () => solve(parts).catch(refused));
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
