// Lets the user pick the requests of one scenario, and shows what the mapping buys for it.

import { call, path } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { amount, count } from "../lib/format.js";
import { failure } from "../lib/notices.js";
import { chips, empty, field, figure, idText, panel } from "../lib/widgets.js";
import { search } from "./catalog.js";

const SUGGESTIONS = 12;

/**
 * @param {Job} job
 * @param {string[]} requests
 */
async function price(job, requests) {
  if (requests.length === 0) return empty("Add a request to see what the scenario costs.");
  /** @type {{cost: number, resources: string[]}} */
  const { cost, resources } = await call(path`mapping?job=${job.id}`, { method: "POST", json: { requests } });
  const label = `Cost of ${count(requests.length, "request")}`;
  return h("dl", {}, figure(label, amount(cost), ["Uses: ", chips(resources)], "good"));
}

/**
 * @param {string} verb
 * @param {string} request
 * @param {() => void} onclick
 */
function chip(verb, request, onclick) {
  const chosen = verb === "Remove";
  const attributes = { type: "button", class: chosen ? "chip chosen" : "chip", "aria-label": `${verb} ${request}` };
  return h("button", { ...attributes, onclick }, !chosen && "+ ", idText(request), chosen && " ×");
}

/**
 * @param {Job} job
 * @param {Entry[]} entries
 */
export function scenarioPanel(job, entries) {
  /** @type {Set<string>} */
  const chosen = new Set();
  let edits = 0;
  const query = h("input", { type: "search", oninput: suggest });
  const suggested = h("div", { class: "chips", tabindex: -1 });
  const picked = h("div", { class: "chips", tabindex: -1 });
  const outcome = h("div", { role: "status" });

  function candidates() {
    const first = search(entries, query.value).slice(0, SUGGESTIONS + chosen.size);
    return first.map((entry) => entry.request).filter((request) => !chosen.has(request));
  }

  function suggest() {
    const buttons = candidates().map((request) => chip("Add", request, () => toggle(request, suggested)));
    fill(suggested, buttons.slice(0, SUGGESTIONS));
    if (buttons.length === 0 && query.value) fill(suggested, h("span", { class: "muted" }, "Nothing more matches."));
  }

  /**
   * @param {string} request
   * @param {HTMLElement} focus Takes the focus, since the pressed button goes away.
   */
  function toggle(request, focus) {
    if (!chosen.delete(request)) chosen.add(request);
    update();
    (focus.hasChildNodes() ? focus : query).focus();
  }

  async function update() {
    suggest();
    const requests = [...chosen];
    const buttons = requests.map((request) => chip("Remove", request, () => toggle(request, picked)));
    fill(picked, buttons);
    const edit = ++edits;
    const answer = await price(job, requests).catch(failure);
    if (edit === edits) fill(outcome, answer);
  }

  /** @param {Event} event */
  function addFirstMatch(event) {
    event.preventDefault();
    const [request] = candidates();
    if (request === undefined) return;
    query.value = "";
    toggle(request, query);
  }

  update();
  const form = h("form", { onsubmit: addFirstMatch }, field("Find a request to add", query));
  const lead = "Pick requests that arrive together, and see what is used and paid.";
  return panel("Try a scenario", lead, form, suggested, picked, outcome);
}
