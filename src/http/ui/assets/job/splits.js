// How a placement splits orders over its resources, and on which orders that was counted.

import { call, path } from "../lib/api.js";
import { count } from "../lib/format.js";
import { wholeInput } from "./input.js";

/**
 * @param {Job} job A placement that has succeeded.
 * @param {AbortSignal} signal
 * @returns {Promise<CountedSplits>}
 */
export async function loadSplits(job, signal) {
  const estimate = job.result?.estimate;
  if (estimate?.splits) {
    return { ...estimate.splits, orders: `${count(estimate.samples, "order")} that the solver never saw` };
  }
  const { distribution } = await wholeInput(job, signal);
  // What was solved for a log holds made-up orders too, so the log itself is sent.
  const json = distribution.samples ? { distribution } : {};
  /** @type {{splits: Splits}} */
  const { splits } = await call(path`jobs/${job.id}/evaluate`, { method: "POST", json, signal });
  const orders = distribution.samples
    ? `all ${count(distribution.samples.length, "order")}, including those that the plan was fitted to`
    : "the demand that the plan was fitted to";
  return { ...splits, orders };
}
