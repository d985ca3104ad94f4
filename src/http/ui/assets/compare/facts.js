// What is set side by side of a job: its figures, its settings and its loads, each under a label.

import { loadEntries } from "../job/catalog.js";
import { idOf, resourcesOf, wholeInput } from "../job/input.js";
import { limitText, loadLoads } from "../job/loads.js";
import { proofInShort } from "../job/proof.js";
import { loadSplits } from "../job/splits.js";
import { call, path } from "../lib/api.js";
import { amount, count, duration, percent, twoPlaces } from "../lib/format.js";
import { headline } from "../lib/headline.js";
import { STATUS_WORDS } from "../lib/widgets.js";

/**
 * @param {Job} job
 * @param {CountedSplits | undefined} splits
 * @returns {Facts}
 */
function figures({ status, result }, splits) {
  /** @type {Facts} */
  const facts = new Map([["Status", STATUS_WORDS[status]]]);
  if (!result) return facts;
  const { cost, saving, current } = headline(result);
  if (splits) {
    facts.set("Resources per order", twoPlaces(splits.mapping.resources));
    facts.set("Split orders", percent(splits.mapping.share));
    facts.set("Splits counted on", splits.orders);
  }
  facts.set("Average cost", amount(cost));
  const { estimate, moved } = result;
  facts.set("Cost measured on", estimate ? count(estimate.samples, "unseen sample") : "the demand that was solved");
  if (saving !== null) facts.set("Saving", `${percent(saving)} on ${current === null ? "the simple rule" : "today"}`);
  if (moved !== undefined) facts.set("Moves", amount(moved));
  return facts.set("Proof", proofInShort(result.gap)).set("Solved in", duration(result.solve_seconds));
}

/**
 * @param {Input} input
 * @returns {Facts}
 */
function settings({ problem, constraints, options, current }) {
  /** @type {[string, unknown][]} */
  const rows = [
    ["Problem", problem.type.replace("_", " ")],
    ["Most moves", constraints?.max_moves],
    ["Most copies", problem.max_copies],
    ["Most resources in use", constraints?.max_open],
    ["Greatest distance", problem.max_distance],
    ["Today's mapping", current && count(Object.keys(current).length, "request")],
    ["Pinned", constraints?.pinned && count(Object.keys(constraints.pinned).length, "request")],
    ["Forbidden", constraints?.forbidden && count(Object.keys(constraints.forbidden).length, "request")],
    ["Time limit (seconds)", options?.time_limit_s],
    ["Algorithm", options?.algorithm],
    ["Good enough", typeof options?.gap === "number" ? percent(options.gap) : undefined],
  ];
  for (const { name, imbalance } of constraints?.capacities ?? []) {
    if (typeof imbalance === "number") rows.push([`Balance of ${name}`, percent(imbalance)]);
  }
  const limited = (constraints?.capacities ?? []).filter(({ max }) => max !== undefined && max !== null);
  for (const entry of resourcesOf(problem)) {
    const id = idOf(entry);
    rows.push([`Cost of ${id}`, entry.cost ?? 1], [`Fixed cost of ${id}`, entry.fixed_cost]);
    for (const { name, max } of limited) {
      const limit = typeof max === "number" ? max : max && Object.hasOwn(max, id) ? max[id] : undefined;
      rows.push([`Most ${name} of ${id}`, limit]);
    }
  }
  const given = rows.filter(([, value]) => value !== undefined && value !== null);
  return new Map(given.map(([label, value]) => [label, String(value)]));
}

/**
 * @param {Load[]} rows
 * @returns {Facts}
 */
function loads(rows) {
  return new Map(
    rows.map((row) => [`${row.resource}: ${row.capacity}`, `${amount(row.load)} (limit ${limitText(row)})`]),
  );
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Side>}
 */
export async function loadSide(id, signal) {
  /** @type {Job} */
  const job = await call(path`jobs/${id}`, { signal });
  const input = await wholeInput(job, signal);
  const [splits, loaded, entries] = await Promise.all([
    job.result && input.problem.type === "placement" ? loadSplits(job, signal) : undefined,
    job.result ? loadLoads(job, signal) : [],
    job.result ? loadEntries(job, signal) : undefined,
  ]);
  const demand = JSON.stringify(input.distribution);
  return { job, demand, entries, figures: figures(job, splits), settings: settings(input), loads: loads(loaded) };
}
