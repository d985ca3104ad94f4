// Shows the page that the address's fragment names.

import { failure } from "./lib/notices.js";
import { againPage } from "./pages/again.js";
import { comparePage } from "./pages/compare.js";
import { homePage } from "./pages/home.js";
import { jobPage } from "./pages/job.js";
import { jobsPage } from "./pages/jobs.js";
import { placementPage } from "./pages/placement.js";
import { publishedPage } from "./pages/published.js";

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let visit = new AbortController();

/**
 * @param {string} fragment
 * @param {AbortSignal} signal Fires when the user leaves the page.
 * @returns {Promise<HTMLElement>}
 */
async function build(fragment, signal) {
  const [, job, again] = /^#\/jobs\/([\w-]+)(\/again)?$/.exec(fragment) ?? [];
  if (job) return again ? againPage(job, signal) : jobPage(job, signal);
  const compared = /^#\/compare((?:\/[\w-]+){0,2})$/.exec(fragment)?.[1];
  if (compared !== undefined) return comparePage(compared.split("/").slice(1), signal);
  if (fragment === "#/placement") return placementPage();
  if (fragment === "#/jobs") return jobsPage(signal);
  if (fragment === "#/published") return publishedPage(signal);
  return homePage();
}

async function show() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const page = await build(location.hash, signal).catch(failure);
  if (signal.aborted) return;
  main.replaceChildren(page);
  document.title = `${page.querySelector("h1")?.textContent ?? "Error"} · premap`;
  const section = location.hash.split("/")[1] ?? "";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#/${section}` ? "page" : null;
  }
}

addEventListener("hashchange", async () => {
  await show();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
show();
