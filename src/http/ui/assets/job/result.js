// The panels of a job that has succeeded, in the order that suits its problem.

import { h } from "../lib/dom.js";
import { eventually, failure } from "../lib/notices.js";
import { loadEntries } from "./catalog.js";
import { costs } from "./costs.js";
import { loadGraph } from "./graph.js";
import { problemType } from "./input.js";
import { loads } from "./loads.js";
import { mapPanel } from "./map.js";
import { mappingPanel } from "./mapping.js";
import { moves } from "./moves.js";
import { networkPanel } from "./network.js";
import { planSummary } from "./plan.js";
import { scenarioPanel } from "./scenario.js";
import { loadSites } from "./sites.js";
import { loadSplits } from "./splits.js";
import { summary } from "./summary.js";

const GRAPHS = ["steiner_tree", "multicut", "vertex_cover", "edge_cover"];

/**
 * @param {Job} job
 * @param {string} type
 * @param {Entry[]} entries
 * @param {AbortSignal} signal
 */
async function drawing(job, type, entries, signal) {
  const sites = type === "facility_location" && (await loadSites(job, entries, signal));
  if (sites) return mapPanel(job, sites);
  const graph = GRAPHS.includes(type) && (await loadGraph(job, signal));
  return graph && networkPanel(graph, entries);
}

/**
 * @param {Job} job
 * @param {string} type
 * @param {AbortSignal} signal
 */
async function exploration(job, type, signal) {
  const entries = await loadEntries(job, signal);
  const tools = h("div", { class: "columns" }, mappingPanel(job, entries), scenarioPanel(job, entries));
  return [eventually(drawing(job, type, entries, signal)), tools];
}

/**
 * @param {Job} job
 * @param {Result} result
 * @param {AbortSignal} signal
 * @returns {Promise<Child>}
 */
export async function resultPanels(job, result, signal) {
  const type = await problemType(job, signal);
  const changes = h("div", { class: "columns" }, eventually(loads(job, signal)), eventually(moves(job, signal)));
  const [spending, exploring] = [eventually(costs(job, signal)), eventually(exploration(job, type, signal))];
  if (type !== "placement") return [summary(result), spending, changes, exploring];
  const plan = loadSplits(job, signal)
    .then((splits) => planSummary(result, splits))
    .catch((error) => [summary(result), failure(error)]);
  return [eventually(plan), changes, exploring, spending];
}
