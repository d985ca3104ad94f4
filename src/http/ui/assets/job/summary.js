// A result in plain words: what it costs, what it saves and what is proven.

import { h } from "../lib/dom.js";
import { amount, count, duration, percent } from "../lib/format.js";
import { headline } from "../lib/headline.js";
import { notice } from "../lib/notices.js";
import { comparison, figure } from "../lib/widgets.js";
import { isTelling, NOISE, proofFigure, proofSentence } from "./proof.js";

/** @type {Record<string, string>} */
const ENDINGS = {
  gap_reached: "once the proof was good enough",
  time_limit: "at the time limit; more time may improve the mapping or the proof",
  stalled: "because more time was unlikely to help",
  stopped: "on request or after a failure, with the best mapping so far",
  completed: "when the chosen algorithm finished",
};

/**
 * @param {number} cost
 * @param {number | null} baseline
 * @param {string} habit What costs `baseline`.
 */
export function savingFigure(cost, baseline, habit) {
  if (baseline === null) return figure("Saving", "No baseline", `The constraints rule out ${habit}.`);
  const saved = baseline - cost;
  if (Math.abs(saved) <= baseline * NOISE) return figure("Saving", "None", `It costs the same as ${habit}.`);
  if (saved < 0) return figure("Saving", "None", `It costs ${amount(-saved)} more than ${habit}.`);
  return figure("Saving", percent(saved / baseline), `${amount(saved)} less than ${habit}.`, "good");
}

/** @param {Result} result */
export function endingSentence({ solve_seconds, stop_reason }) {
  return `The solver ended after ${duration(solve_seconds)}, ${ENDINGS[stop_reason] ?? stop_reason}.`;
}

/** @param {Result} result */
function footnote(result) {
  const { estimate, gap } = result;
  const sentences = [
    endingSentence(result),
    !isTelling(gap) && proofSentence(gap, Boolean(estimate)),
    estimate && `Cost and saving were measured on ${count(estimate.samples, "scenario")} that it never saw.`,
    estimate && "The charts below show the demand that it learned, so their average can differ.",
  ];
  return h("p", { class: "footnote" }, sentences.filter(Boolean).join(" "));
}

/** @param {Result} result */
export function summary(result) {
  const { estimate } = result;
  const { cost, baseline, current } = headline(result);
  const note = estimate
    ? `Per scenario; from ${amount(estimate.low)} to ${amount(estimate.high)} with ${percent(estimate.confidence)} confidence.`
    : "Per scenario: one order, day or visit, in your own cost unit.";
  /** @type {Compared[]} */
  const rows = [["This mapping", cost, ""]];
  if (baseline !== null) rows.unshift(["Cheapest for each", baseline, "baseline"]);
  if (current !== null) rows.unshift(["Today's mapping", current, "baseline"]);
  const habit = current === null ? "giving each request its own cheapest option" : "today's mapping";
  if (!estimate && isTelling(result.gap)) rows.push(["Proven floor", result.lower_bound, "proof"]);
  return h(
    "section",
    { class: "panel", "aria-label": "Result" },
    h(
      "dl",
      { class: "figures" },
      figure("Average cost", amount(cost), note),
      savingFigure(cost, current ?? baseline, habit),
      proofFigure(result.gap, Boolean(estimate)),
    ),
    comparison(rows, amount),
    result.warnings.map((warning) => notice("warning", warning)),
    footnote(result),
  );
}
