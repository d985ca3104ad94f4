// The published mappings: look a request up as a client would, roll back, or withdraw.

import { call, path, send } from "../lib/api.js";
import { confirmed } from "../lib/dialog.js";
import { fill, h } from "../lib/dom.js";
import { moment } from "../lib/format.js";
import { actionButton, eventually, notice, perform } from "../lib/notices.js";
import { pager } from "../lib/pager.js";
import { publications, publish } from "../lib/publications.js";
import { chips, empty, field, idText, jobLink, statusBadge, table } from "../lib/widgets.js";
import { FIGURE_COLUMNS } from "./jobs.js";

const VERSIONS = "8";

/**
 * @param {string} name
 * @param {HTMLElement} outcome
 */
function lookupForm(name, outcome) {
  const request = h("input", { required: true });
  const button = h("button", {}, "Look up");
  async function lookUp() {
    /** @type {{request: string, resources: string[], job: string}} */
    const answer = await call(path`mapping/${request.value}?name=${name}`);
    return notice("info", idText(answer.request), " → ", chips(answer.resources), " from job ", jobLink(answer.job));
  }
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    perform(button, outcome, lookUp);
  };
  return h("form", { class: "inline-form", onsubmit }, field("Request", request), button);
}

/**
 * The latest solved jobs of a name, and the published one even if it is older or has another name.
 * @param {Publication} publication
 * @param {HTMLElement} outcome
 * @param {AbortSignal} signal
 */
async function versions(publication, outcome, signal) {
  const { name } = publication;
  /** @type {JobList} */
  const { jobs } = await call(path`jobs?status=succeeded&name=${name}&limit=${VERSIONS}`, { signal });
  if (!jobs.some((job) => job.id === publication.job)) jobs.push(await call(path`jobs/${publication.job}`, { signal }));
  const list = h("div", { tabindex: -1 });

  /** @param {Job} job */
  async function switchTo(job) {
    await publish(name, job.id);
    publication.job = job.id;
    draw();
    list.focus();
    return notice("info", "Lookups now answer from job ", jobLink(job.id), ".");
  }

  /** @param {Job} job */
  function choice(job) {
    if (job.id === publication.job) return statusBadge("published");
    const isOlder = jobs.some((other) => other.id === publication.job && other.created_at > job.created_at);
    return actionButton(isOlder ? "Roll back" : "Publish", outcome, () => switchTo(job), { class: "link" });
  }

  /** @type {Column<Job>[]} */
  const columns = [
    { title: "Job", cell: (job) => jobLink(job.id) },
    { title: "Submitted", class: "optional", cell: (job) => moment(job.created_at) },
    ...FIGURE_COLUMNS,
    { title: "In use", class: "number", cell: choice },
  ];
  const draw = () => fill(list, table(columns, jobs));
  draw();
  return list;
}

/**
 * @param {Publication} publication
 * @param {() => Promise<void>} reload
 * @param {AbortSignal} signal
 */
function namePanel(publication, reload, signal) {
  const { name } = publication;
  const outcome = h("div");
  async function withdraw() {
    const consequence = ["Lookups under the name ", idText(name), " will fail until you publish again."];
    if (!(await confirmed("Withdraw this mapping?", consequence, "Withdraw mapping"))) return;
    await send(path`mappings/${name}`, { method: "DELETE" });
    await reload();
  }
  const withdrawal = actionButton("Withdraw", outcome, withdraw, { class: "danger" });
  return h(
    "section",
    { class: "panel", "aria-label": name },
    h("header", { class: "heading" }, h("h2", {}, idText(name)), withdrawal),
    eventually(versions(publication, outcome, signal)),
    lookupForm(name, outcome),
    outcome,
  );
}

/** @param {AbortSignal} signal */
export async function publishedPage(signal) {
  /** @type {Publication[]} */
  let all = [];
  const pages = pager(5, (/** @type {Publication[]} */ rows) => {
    const panels = rows.map((publication) => namePanel(publication, reload, signal));
    if (panels.length > 0) return h("div", { class: "page" }, panels);
    return empty(all.length > 0 ? "No name matches." : "Nothing is published. Open a solved job to publish it.");
  });
  const filter = h("input", { type: "search", oninput: show });

  function show() {
    pages.show(all.filter(({ name }) => name.toLowerCase().includes(filter.value.toLowerCase())));
  }

  async function reload() {
    all = await publications(signal);
    show();
  }

  await reload();
  const lead = "Your systems look requests up by name. A switch takes effect at once.";
  const title = h("div", {}, h("h1", {}, "Published"), h("p", { class: "muted" }, lead));
  return h(
    "div",
    { class: "page" },
    h("header", { class: "heading" }, title, field("Find a name", filter)),
    pages.element,
  );
}
