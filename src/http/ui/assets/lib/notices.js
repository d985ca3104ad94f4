// Tells the user that something is under way, or why it failed.

import { ApiError } from "./api.js";
import { fill, h } from "./dom.js";
import { bullets } from "./widgets.js";

/**
 * @param {"info" | "warning" | "error"} tone
 * @param {Child[]} content
 */
export function notice(tone, ...content) {
  return h("div", { class: `notice ${tone}`, role: tone === "error" ? "alert" : "status" }, content);
}

/** @param {unknown} error */
export function failure(error) {
  const message = error instanceof Error ? error.message : String(error);
  const faults = error instanceof ApiError ? error.faults : [];
  const items = faults.map(({ pointer, detail }) => [pointer && [h("code", {}, pointer), " "], detail]);
  const repeats =
    faults.length === 1 && faults.every(({ detail }) => message.toLowerCase().includes(detail.toLowerCase()));
  return notice("error", h("p", {}, message), items.length > 0 && !repeats && bullets(items));
}

/**
 * A placeholder that becomes the content, or the reason why there is none.
 * @param {Promise<Child>} content
 */
export function eventually(content) {
  const slot = h("div", { class: "slot" }, h("p", { class: "loading muted" }, "Loading…"));
  content.catch(failure).then((ready) => fill(slot, ready));
  return slot;
}

/**
 * Runs what a button stands for, once at a time, and shows its answer or its failure in `outcome`.
 * @param {HTMLElement} button
 * @param {HTMLElement} outcome
 * @param {() => Promise<Child | void>} work
 */
export async function perform(button, outcome, work) {
  if (button.ariaBusy === "true") return;
  button.ariaBusy = "true";
  fill(outcome);
  fill(outcome, (await work().catch(failure)) ?? null);
  button.ariaBusy = null;
  if (outcome.hasChildNodes()) outcome.scrollIntoView({ block: "nearest" });
}

/**
 * @param {Child} label
 * @param {HTMLElement} outcome
 * @param {() => Promise<Child | void>} work
 * @param {Attributes} attributes
 */
export function actionButton(label, outcome, work, attributes = {}) {
  const button = h("button", { type: "button", ...attributes }, label);
  button.addEventListener("click", () => perform(button, outcome, work));
  return button;
}
