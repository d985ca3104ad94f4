// A result in plain words: what it costs, what it saves and what is proven.

import { h } from "../lib/dom.js";
import { amount, count, duration, percent, percentAtMost } from "../lib/format.js";
import { headline } from "../lib/headline.js";
import { notice } from "../lib/notices.js";
import { bar, figure } from "../lib/widgets.js";

/** Relative differences below this are rounding in the solver's sums. */
const NOISE = 1e-9;

/** @type {Record<string, string>} */
const ENDINGS = {
  gap_reached: "once the proof was good enough",
  time_limit: "at the time limit; more time may improve the mapping or the proof",
  stalled: "because more time was unlikely to help",
  stopped: "on request or after a failure, with the best mapping so far",
  completed: "when the chosen algorithm finished",
};

/**
 * @param {number} gap
 * @param {string} scope Which demand the proof is about.
 */
export function proofFigure(gap, scope = "") {
  if (gap >= 1) return figure("Proof", "None yet", "Nothing is proven about the best possible cost.", "proof");
  const [value, note] =
    gap <= NOISE
      ? ["Best possible", `No other mapping is cheaper${scope}.`]
      : [`Within ${percentAtMost(gap)}`, `No other mapping is more than ${percentAtMost(gap)} cheaper${scope}.`];
  return figure("Proof", value, note, "proof");
}

/**
 * @param {number} cost
 * @param {number | null} baseline
 * @param {string} habit What costs `baseline`.
 */
function savingFigure(cost, baseline, habit) {
  if (baseline === null) return figure("Saving", "No baseline", `The constraints rule out ${habit}.`);
  const saved = baseline - cost;
  if (Math.abs(saved) <= baseline * NOISE) return figure("Saving", "None", `It costs the same as ${habit}.`);
  if (saved < 0) return figure("Saving", "None", `It costs ${amount(-saved)} more than ${habit}.`);
  return figure("Saving", percent(saved / baseline), `${amount(saved)} less than ${habit}.`, "good");
}

/** @param {[label: string, cost: number, tone: string][]} rows */
function comparison(rows) {
  const largest = Math.max(...rows.map(([, cost]) => cost));
  const cells = rows.map(([label, cost, tone]) => {
    return [h("span", {}, label), bar(cost / largest, tone), h("strong", {}, amount(cost))];
  });
  return h("div", { class: "comparison" }, cells);
}

/** @param {Result} result */
function footnote({ solve_seconds, stop_reason, estimate, moved }) {
  const sentences = [
    `The solver ended after ${duration(solve_seconds)}, ${ENDINGS[stop_reason] ?? stop_reason}.`,
    estimate && `Cost and saving were measured on ${count(estimate.samples, "scenario")} that it never saw.`,
    estimate && "The charts below show the demand that it learned, so their average can differ.",
    typeof moved === "number" && `${count(moved, "request")} moved from the earlier mapping.`,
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
  /** @type {Parameters<typeof comparison>[0]} */
  const rows = [["This mapping", cost, ""]];
  if (baseline !== null) rows.unshift(["Cheapest for each", baseline, "baseline"]);
  if (current !== null) rows.unshift(["Today's mapping", current, "baseline"]);
  const habit = current === null ? "giving each request its own cheapest option" : "today's mapping";
  if (!estimate) rows.push(["Proven floor", result.lower_bound, "proof"]);
  return h(
    "section",
    { class: "panel", "aria-label": "Result" },
    h(
      "dl",
      { class: "figures" },
      figure("Average cost", amount(cost), note),
      savingFigure(cost, current ?? baseline, habit),
      proofFigure(result.gap, estimate ? " on the demand learned from your samples" : ""),
    ),
    comparison(rows),
    result.warnings.map((warning) => notice("warning", warning)),
    footnote(result),
  );
}
