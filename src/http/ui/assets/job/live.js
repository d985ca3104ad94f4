// The panel of a job that has not ended: the figures so far, and the two ways to end it.

import { path, send } from "../lib/api.js";
import { confirmed } from "../lib/dialog.js";
import { fill, h } from "../lib/dom.js";
import { amount, duration } from "../lib/format.js";
import { actionButton, notice } from "../lib/notices.js";
import { empty, figure } from "../lib/widgets.js";
import { proofFigure } from "./proof.js";

/** @param {Point} point */
function figures({ cost, bound, gap, seconds, phase }) {
  const doing = `Last change after ${duration(seconds)} (step: ${phase.replaceAll("_", " ")}).`;
  return h(
    "dl",
    { class: "figures" },
    figure("Best average cost so far", amount(cost), doing),
    figure("Proven floor", amount(bound), "No mapping can cost less than this."),
    proofFigure(gap),
  );
}

/** @param {Job} job */
export function livePanel(job) {
  const state = h("div", {}, empty("Waiting for the solver to start…"));
  const outcome = h("div");
  const lost = notice("warning", "The connection to the server was lost. Trying again…");
  lost.hidden = true;

  async function stop() {
    await send(path`jobs/${job.id}/stop`, { method: "POST" });
    return notice("info", "Stopping as soon as there is a mapping to keep…");
  }

  async function cancel() {
    if (!(await confirmed("Cancel this job?", "The best mapping found so far is discarded.", "Cancel job"))) return;
    await send(path`jobs/${job.id}/cancel`, { method: "POST" });
  }

  const actions = h(
    "div",
    { class: "actions" },
    actionButton("Stop and keep the best", outcome, stop, { class: "primary" }),
    actionButton("Cancel", outcome, cancel, { class: "danger" }),
  );
  return {
    element: h("section", { class: "panel", "aria-label": "Progress" }, state, lost, actions, outcome),
    /** @param {Point} point */
    show(point) {
      fill(state, figures(point));
    },
    /** @param {boolean} isConnected */
    connected(isConnected) {
      lost.hidden = isConnected;
    },
  };
}
