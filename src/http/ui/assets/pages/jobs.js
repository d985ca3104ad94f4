// The list of jobs, newest first.

import { call } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { hasEnded } from "../lib/events.js";
import { amount, moment, percent } from "../lib/format.js";
import { headline } from "../lib/headline.js";
import { failure } from "../lib/notices.js";
import { publications } from "../lib/publications.js";
import { empty, field, idText, jobLink, STATUS_WORDS, select, statusBadge, table } from "../lib/widgets.js";

const PAGE = "25";
const REFRESH_MS = 2000;

/** @param {Result} result */
function saving(result) {
  const share = headline(result).saving;
  return share === null ? "–" : percent(share);
}

/** @type {Column<Job>[]} */
export const FIGURE_COLUMNS = [
  { title: "Average cost", class: "number", cell: ({ result }) => result && amount(headline(result).cost) },
  { title: "Saving", class: "number optional", cell: ({ result }) => result && saving(result) },
];

/**
 * @param {Job[]} jobs
 * @param {Publication[]} published
 */
function jobTable(jobs, published) {
  if (jobs.length === 0) return empty("No jobs to show. ", h("a", { href: "#/" }, "Start one"), ".");
  const isPublished = (/** @type {Job} */ job) => published.some((publication) => publication.job === job.id);
  /** @type {Column<Job>[]} */
  const columns = [
    { title: "Name", cell: (job) => jobLink(job.id, idText(job.name)) },
    { title: "Status", cell: (job) => statusBadge(isPublished(job) ? "published" : job.status) },
    { title: "Submitted", class: "optional", cell: (job) => moment(job.created_at) },
  ];
  return table([...columns, ...FIGURE_COLUMNS], jobs);
}

/** @param {AbortSignal} signal */
export async function jobsPage(signal) {
  /** @type {string[]} The cursors of the pages passed on the way to this one. */
  const cursors = [];
  /** @type {JobList} */
  let shown = { jobs: [], next: null };
  let loads = 0;
  const list = h("div");
  const name = h("input", { type: "search", oninput: restart });
  const status = select({ "": "Any", ...STATUS_WORDS }, { onchange: restart });
  const newer = h("button", { type: "button", onclick: () => cursors.pop() && load() }, "Newer");
  const older = h(
    "button",
    { type: "button", onclick: () => shown.next && cursors.push(shown.next) && load() },
    "Older",
  );
  const paging = h("div", { class: "pager" }, h("span"), newer, older);

  function restart() {
    cursors.length = 0;
    load();
  }

  async function load() {
    const turn = ++loads;
    const filters = { limit: PAGE, name: name.value, status: status.value, after: cursors.at(-1) ?? "" };
    const query = new URLSearchParams(Object.entries(filters).filter(([, value]) => value));
    try {
      const [page, published] = await Promise.all([call(`jobs?${query}`, { signal }), publications(signal)]);
      if (turn !== loads) return;
      shown = page;
      fill(list, jobTable(shown.jobs, published));
    } catch (error) {
      if (turn === loads) fill(list, failure(error));
    }
    newer.ariaDisabled = String(cursors.length === 0);
    older.ariaDisabled = String(!shown.next);
    paging.hidden = cursors.length === 0 && !shown.next;
  }

  // Redrawing would take the focus from someone who is moving through the list by keyboard.
  const refresh = () => !shown.jobs.every(hasEnded) && !list.contains(document.activeElement) && load();
  const timer = setInterval(refresh, REFRESH_MS);
  signal.addEventListener("abort", () => clearInterval(timer));

  await load();
  const filters = h("div", { class: "fields" }, field("Exact name", name), field("Status", status));
  const comparing = h("a", { class: "button", href: "#/compare" }, "Compare two");
  const heading = h("header", { class: "heading" }, h("h1", {}, "Jobs"), comparing);
  return h("div", { class: "page" }, heading, h("section", { class: "panel" }, filters, list, paging));
}
