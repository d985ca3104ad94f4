// What is proven about a result, as a figure where that is worth one, and otherwise as a sentence.

import { percentAtMost } from "../lib/format.js";
import { figure } from "../lib/widgets.js";

/** Relative differences below this are rounding in the solver's sums. */
export const NOISE = 1e-9;
/** A wider gap says more about the bound than about the mapping. */
const TELLING_GAP = 0.1;

/** @param {number} gap */
export function isTelling(gap) {
  return gap <= TELLING_GAP;
}

/** @param {number} gap */
export function proofInShort(gap) {
  if (gap >= 1) return "None";
  return gap <= NOISE ? "Best possible" : `Within ${percentAtMost(gap)}`;
}

/**
 * @param {number} gap
 * @param {boolean} isLearned Whether the proof is about a demand that was learned from samples.
 */
export function proofSentence(gap, isLearned) {
  if (gap >= 1) return "Nothing is proven about the best possible cost.";
  const cheaper = gap <= NOISE ? "cheaper" : `more than ${percentAtMost(gap)} cheaper`;
  const claim = `other mapping is ${cheaper}${isLearned ? " on the demand learned from your samples" : ""}.`;
  return isTelling(gap) ? `No ${claim}` : `The proof says little: only that no ${claim}`;
}

/**
 * @param {number} gap
 * @param {boolean} isLearned
 */
export function proofFigure(gap, isLearned = false) {
  return isTelling(gap) && figure("Proof", proofInShort(gap), proofSentence(gap, isLearned), "proof");
}
