// Sets two jobs side by side.

import { loadSide } from "../compare/facts.js";
import { sideBySide } from "../compare/tables.js";
import { call, path } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { moment } from "../lib/format.js";
import { eventually } from "../lib/notices.js";
import { empty, field, jobLink, STATUS_WORDS, select } from "../lib/widgets.js";

/** How many of the latest jobs there are to choose from, of all and of the same name. */
const OFFERED = "100";

/**
 * The jobs to choose from, newest first, and the two to start with. A lone job meets its nearest namesake.
 * @param {string[]} ids
 * @param {AbortSignal} signal
 */
async function candidates(ids, signal) {
  /** @type {Job[]} */
  const given = await Promise.all(ids.map((id) => call(path`jobs/${id}`, { signal })));
  /** @type {Job[]} */
  const latest = (await call(path`jobs?limit=${OFFERED}`, { signal })).jobs;
  const job = given[0] ?? latest[0];
  /** @type {Job[]} */
  const namesakes = job ? (await call(path`jobs?name=${job.name}&limit=${OFFERED}`, { signal })).jobs : [];
  const jobs = [...new Map([...latest, ...namesakes, ...given].map((one) => [one.id, one])).values()];
  if (given.length === 2 || !job) return { jobs, pair: given };
  const earlier = namesakes.find((other) => other.id < job.id);
  const other = earlier ?? [...namesakes, ...latest].find(({ id }) => id !== job.id);
  // Ids grow with time, and the older job goes first.
  return { jobs, pair: other ? [job, other].sort((a, b) => (a.id < b.id ? -1 : 1)) : [] };
}

/**
 * @param {string[]} ids Up to two.
 * @param {AbortSignal} signal
 */
export async function comparePage(ids, signal) {
  const { jobs, pair } = await candidates(ids, signal);
  const title = h("h1", {}, "Compare two jobs");
  if (pair.length < 2) return h("div", { class: "page" }, title, empty("There are not two jobs to compare yet."));
  /** @param {Job} job */
  const describe = (job) =>
    `${job.name} · ${moment(job.created_at)} · ${STATUS_WORDS[job.status]} · ${job.id.slice(-8)}`;
  const choices = Object.fromEntries(jobs.map((job) => [job.id, describe(job)]));
  const body = h("div", { class: "slot" });

  /** @type {(label: string, job: Job | undefined) => {choice: HTMLSelectElement, link: Element, element: Element}} */
  const picker = (label, job) => {
    const [choice, link] = [select(choices, { onchange: choose }), h("p", { class: "footnote" })];
    choice.value = job?.id ?? "";
    return { choice, link, element: h("div", { class: "stack" }, field(label, choice), link) };
  };
  const [first, second] = [picker("First job", pair[0]), picker("Second job", pair[1])];

  function show() {
    for (const { choice, link } of [first, second]) fill(link, "Open job ", jobLink(choice.value));
    const sides = Promise.all([loadSide(first.choice.value, signal), loadSide(second.choice.value, signal)]);
    fill(body, eventually(sides.then((both) => sideBySide(...both))));
  }

  // Following the address would build the page anew, and take the focus from the list.
  function choose() {
    history.replaceState(null, "", `#/compare/${first.choice.value}/${second.choice.value}`);
    show();
  }

  show();
  const pickers = h("div", { class: "panel" }, h("div", { class: "columns" }, first.element, second.element));
  return h("div", { class: "page" }, title, pickers, body);
}
