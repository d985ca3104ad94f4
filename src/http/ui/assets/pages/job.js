// One job: its progress while it runs, and then its result.

import { endedActions } from "../job/actions.js";
import { convergence } from "../job/convergence.js";
import { livePanel } from "../job/live.js";
import { resultPanels } from "../job/result.js";
import { call, path } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { follow, hasEnded } from "../lib/events.js";
import { moment } from "../lib/format.js";
import { noteList } from "../lib/notes.js";
import { eventually, failure, notice } from "../lib/notices.js";
import { idText, panel, statusBadge } from "../lib/widgets.js";

/** @type {Record<string, string>} How a failure with each code is introduced. */
const FAILURES = {
  infeasible: "No mapping can meet the constraints: ",
  no_feasible_mapping: "No mapping that meets the constraints was found in time; more time or more room may help: ",
};

/**
 * @param {Job} job A job that has ended.
 * @param {AbortSignal} signal
 */
function ending(job, signal) {
  if (job.error) return notice("error", FAILURES[job.error.code] ?? "The job failed: ", job.error.detail);
  if (!job.result) return notice("warning", "The job was cancelled, so it has no mapping.");
  return eventually(resultPanels(job, job.result, signal));
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export async function jobPage(id, signal) {
  /** @type {Job} */
  const job = await call(path`jobs/${id}`, { signal });
  const status = h("span", { role: "status" }, statusBadge(job.status));
  const actions = h("div", { class: "slot" });
  const outcome = h("div");
  const live = livePanel(job);
  const chart = convergence();
  const body = h("div", { class: "slot" }, live.element);
  let ended = false;

  /** @param {Job} final */
  function end(final) {
    if (ended) return;
    ended = true;
    fill(status, statusBadge(final.status));
    fill(body, ending(final, signal));
    endedActions(final, outcome, signal).then((buttons) => fill(actions, buttons), report);
  }

  /** @param {Point} point */
  function progress(point) {
    chart.add(point);
    if (ended) return;
    live.show(point);
    if (!status.querySelector(".running")) fill(status, statusBadge("running"));
  }

  /** @param {unknown} error */
  function report(error) {
    fill(outcome, failure(error));
  }

  // The stream starts with the progress so far, so an ended job gets its chart from it too.
  if (hasEnded(job)) end(job);
  follow(id, { progress, connected: live.connected }, signal).then(end, report);

  const title = h("div", { class: "title" }, h("h1", {}, idText(job.name)), status);
  const details = h("p", { class: "footnote" }, `Submitted ${moment(job.created_at)} · `, h("code", {}, job.id));
  const onward = h(
    "div",
    { class: "actions" },
    h("a", { class: "button", href: `#/jobs/${job.id}/again` }, "Change and solve again"),
    h("a", { class: "button", href: `#/compare/${job.id}` }, "Compare"),
    actions,
  );
  const heading = h("header", { class: "heading" }, h("div", {}, title, details), onward);
  const notes = job.notes.length > 0 && panel("How your files were read", null, noteList(job.notes));
  return h("div", { class: "page" }, heading, outcome, body, chart.element, notes);
}
