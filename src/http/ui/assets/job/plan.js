// The result of a placement as a planner asks for it: what an order needs today, and what it would under the plan.

import { h } from "../lib/dom.js";
import { amount, percent, twoPlaces } from "../lib/format.js";
import { headline } from "../lib/headline.js";
import { notice } from "../lib/notices.js";
import { comparison, figure } from "../lib/widgets.js";
import { proofSentence } from "./proof.js";
import { endingSentence, savingFigure } from "./summary.js";

const RULE = "the most ordered items get the cheapest room first";
const REFIT = "With dates, these are the latest, and the plan is then fitted to them too.";
/** The footnote says what this warning of the solver does. */
const WEAK_BOUND = /the gap says little/;

/**
 * @param {string} label
 * @param {number} proposed
 * @param {[name: string, value: number | null | undefined]} reference
 * @param {(value: number) => string} format
 */
function change(label, proposed, [name, before], format) {
  if (typeof before !== "number") return figure(label, format(proposed), "Proposed");
  /** @type {Compared[]} */
  const rows = [
    [name, before, "baseline"],
    ["Proposed", proposed, ""],
  ];
  return figure(label, format(proposed), comparison(rows, format));
}

/**
 * Which orders the figures are from.
 * @param {Result} result
 * @param {CountedSplits} splits
 */
function basis({ estimate }, { orders }) {
  if (estimate?.splits) return `Measured on ${orders}. ${REFIT}`;
  return `There are no figures from unseen orders. These are from ${orders}.`;
}

/**
 * What stands in for today's stock, if anything has to.
 * @param {Result} result
 */
function standIn(result) {
  const { current, baseline } = headline(result);
  if (current !== null) return null;
  const lack = `Today's stock was not given${result.moved === undefined ? "" : " for every item"}`;
  if (baseline === null) return `${lack}, and a simple rule breaks the limits, so there is nothing to compare with.`;
  return `${lack}, so the plan is compared with a simple rule: ${RULE}.`;
}

/**
 * @param {Result} result
 * @param {CountedSplits} splits
 */
export function planSummary(result, splits) {
  const { estimate, gap, warnings } = result;
  const { cost, baseline, current } = headline(result);
  const [name, before] = current === null ? ["Simple rule", splits.baseline] : ["Today", splits.current];
  const footnote = [
    estimate &&
      `The cost lies between ${amount(estimate.low)} and ${amount(estimate.high)} with ${percent(estimate.confidence)} confidence.`,
    endingSentence(result),
    proofSentence(gap, Boolean(estimate)),
  ];
  return h(
    "section",
    { class: "panel", "aria-label": "Result" },
    h(
      "dl",
      { class: "figures" },
      change("Resources per order", splits.mapping.resources, [name, before?.resources], twoPlaces),
      change("Split orders", splits.mapping.share, [name, before?.share], percent),
      change("Average cost", cost, [name, current ?? baseline], amount),
      savingFigure(cost, current ?? baseline, current === null ? "the simple rule" : "today's stock"),
    ),
    h("p", {}, [basis(result, splits), standIn(result)].filter(Boolean).join(" ")),
    warnings.filter((warning) => !WEAK_BOUND.test(warning)).map((warning) => notice("warning", warning)),
    h("p", { class: "footnote" }, footnote.filter(Boolean).join(" ")),
  );
}
