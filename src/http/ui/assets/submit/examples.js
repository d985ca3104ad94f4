// The examples, each solved with one click.

import { call } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { actionButton } from "../lib/notices.js";
import { panel } from "../lib/widgets.js";

/** @type {[file: string, title: string, question: string, problem: string][]} */
const EXAMPLES = [
  ["placement", "Stock", "Which warehouses should keep each item?", "Placement"],
  ["lab-panels", "Lab panels", "Which panel should run each blood test?", "Set cover"],
  ["depots", "Depots", "Which depot should deliver to each town?", "Facility location"],
  ["multicover", "On-call cover", "Which engineers should each alert page?", "Multicover"],
  ["vertex-cover", "Link monitors", "Which end should inspect each network link?", "Vertex cover"],
  ["edge-cover", "Delivery rounds", "Which two-stop round should visit each village?", "Edge cover"],
  ["multicut", "Containment", "Which links should be shut to isolate two zones?", "Multicut"],
  ["steiner-tree", "Broadcast routes", "Which route should carry the feed to each city?", "Steiner tree"],
];

/** @param {string} file */
async function solve(file) {
  /** @type {Job} */
  const job = await call("jobs", { method: "POST", json: await call(`assets/${file}.json`) });
  location.hash = `#/jobs/${job.id}`;
}

export function examplesPanel() {
  const outcome = h("div");
  const buttons = EXAMPLES.map(([file, title, question, problem]) => {
    const label = [h("strong", {}, title), h("span", { class: "muted" }, question), h("small", {}, problem)];
    return actionButton(label, outcome, () => solve(file));
  });
  const lead = "One click solves it and publishes it under the example's own name.";
  return panel("Try an example", lead, h("div", { class: "examples" }, buttons), outcome);
}
