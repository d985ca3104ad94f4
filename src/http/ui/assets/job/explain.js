// The dialog that says why a request is mapped where it is.

import { call, path } from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { amount, percent } from "../lib/format.js";
import { eventually } from "../lib/notices.js";
import { chips, idText, table } from "../lib/widgets.js";

/** @param {Explanation["resources"][number]} resource */
function sharing({ shared_count, shared_with }) {
  return shared_count > 0 ? chips(shared_with, shared_count) : h("span", { class: "muted" }, "no other request");
}

/** @param {Explanation["alternatives"][number]} alternative */
function change({ added_cost }) {
  if (added_cost === 0) return "no change";
  return `${amount(Math.abs(added_cost))} ${added_cost > 0 ? "more" : "less"}`;
}

/** @param {Explanation} explanation */
function lead({ probability, marginal_cost }) {
  if (probability === 0) return "It is never expected, so it adds nothing to the average cost.";
  const sentence = `It appears in ${percent(probability)} of scenarios and adds ${amount(marginal_cost)} to the average cost.`;
  return `${sentence} A resource costs nothing extra whenever another request needs it anyway.`;
}

/**
 * @param {Job} job
 * @param {string} request
 */
async function reasons(job, request) {
  /** @type {Explanation} */
  const explanation = await call(path`jobs/${job.id}/explain/${request}`);
  const { resources, alternatives } = explanation;
  /** @type {Column<Explanation["resources"][number]>[]} */
  const used = [
    { title: "Resource", cell: (row) => idText(row.id) },
    { title: "Shared with", cell: sharing },
    { title: "Price", class: "number", cell: (row) => amount(row.cost) },
    { title: "Adds", class: "number", cell: (row) => amount(row.added_cost) },
  ];
  /** @type {Column<Explanation["alternatives"][number]>[]} */
  const others = [
    { title: "Served instead by", cell: (row) => chips(row.resources) },
    { title: "Average cost", class: "number", cell: change },
  ];
  if (alternatives.some((row) => row.violations?.length)) {
    others.push({ title: "Ruled out by", cell: (row) => row.violations?.map(({ detail }) => detail).join("; ") });
  }
  return [
    h("p", {}, lead(explanation)),
    h("h3", {}, "What it uses"),
    resources.length > 0 ? table(used, resources) : h("p", { class: "muted" }, "It needs no resource."),
    h("h3", {}, "What the alternatives would cost"),
    alternatives.length > 0 ? table(others, alternatives) : h("p", { class: "muted" }, "There is no alternative."),
  ];
}

/**
 * @param {Job} job
 * @param {string} request
 */
export function explain(job, request) {
  const title = h("h2", {}, "Why this choice for ", idText(request), "?");
  const heading = h("form", { method: "dialog", class: "heading" }, title, h("button", {}, "Close"));
  openDialog("Why this choice", h("div", { class: "stack" }, heading, eventually(reasons(job, request))), "wide");
}
