// What can be done with a job that has ended: publish, download and delete.

import { download, path, send } from "../lib/api.js";
import { confirmed } from "../lib/dialog.js";
import { fill, h } from "../lib/dom.js";
import { actionButton, notice } from "../lib/notices.js";
import { publications, publish } from "../lib/publications.js";
import { idText } from "../lib/widgets.js";

/**
 * @param {string} label
 * @param {Job} job
 * @param {"mapping" | "loads" | "moves"} what
 * @param {"csv" | "xlsx" | "geojson"} format
 * @param {HTMLElement} outcome
 */
export function downloadButton(label, job, what, format, outcome) {
  const save = () => download(path`jobs/${job.id}/${what}?format=${format}`, `${job.name}-${what}.${format}`);
  return actionButton(label, outcome, save);
}

/**
 * @param {Job} job
 * @param {HTMLElement} outcome
 * @param {AbortSignal} signal
 */
export async function endedActions(job, outcome, signal) {
  async function remove() {
    if (!(await confirmed("Delete this job?", "Its input and its result are removed for good.", "Delete job"))) return;
    await send(path`jobs/${job.id}`, { method: "DELETE" });
    location.hash = "#/jobs";
  }
  const deletion = actionButton("Delete", outcome, remove, { class: "danger" });
  if (!job.result) return deletion;

  const saving = [
    downloadButton("Download CSV", job, "mapping", "csv", outcome),
    downloadButton("Download Excel", job, "mapping", "xlsx", outcome),
  ];
  const published = h("a", { class: "badge published", href: "#/published" }, "Published");
  if ((await publications(signal)).some((publication) => publication.job === job.id)) return [published, saving];

  const actions = h("div", { class: "slot" });
  async function release() {
    await publish(job.name, job.id);
    fill(actions, published, saving);
    published.focus();
    return notice("info", "Lookups under the name ", idText(job.name), " now answer from this mapping.");
  }
  fill(actions, actionButton("Publish", outcome, release, { class: "primary" }), saving, deletion);
  return actions;
}
