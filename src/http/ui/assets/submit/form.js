// What every form for a job does: it previews the files as they change, and submits them.

import { ApiError, call } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { failure, perform } from "../lib/notices.js";
import { checkbox } from "../lib/widgets.js";
import { folded, settingFields } from "./fields.js";
import { fileTables, readiness } from "./preview.js";
import { roleChoices } from "./roles.js";
import { NAME, SOLVING, TIME_LIMIT } from "./settings.js";

const FLAGS_HINT =
  "A column's role is chosen above it. Each other setting that starts with -- is a field of this form.";

/** Larger files are sent only when the user asks, and not at every change. */
const LIVE_PREVIEW_BYTES = 20e6;
/** These inputs do not change how files are read. */
const UNREAD = ["publish", ...[NAME, TIME_LIMIT, ...SOLVING].map(({ name }) => name)];

/** @param {FormData} form */
async function solve(form) {
  /** @type {Job} */
  const job = await call("jobs", { method: "POST", form });
  location.hash = `#/jobs/${job.id}`;
}

/** @param {FormData} parts */
function fileBytes(parts) {
  return [...parts.values()].reduce((sum, value) => sum + (value instanceof File ? value.size : 0), 0);
}

/** @param {FormPlan} plan */
export function jobForm({ content, reading, solving, toParts, canPreview }) {
  const [tables, outcome] = [h("div", { class: "stack" }), h("div", { class: "stack" })];
  const [submitting, checking] = [h("button", { class: "primary" }, "Solve"), h("button", {}, "Check files")];
  const readingFields = folded("How to read the files", settingFields(reading));
  const roles = roleChoices();
  let latest = new AbortController();

  function parts() {
    const all = toParts(new FormData(form));
    for (const [name, value] of roles.parts()) all.append(name, value);
    return all;
  }

  /** @param {Error} error The readers name their settings as the command line does. */
  function refused(error) {
    if (!/ --[a-z]/.test(error.message)) return failure(error);
    // These two name a file that is still to be chosen.
    readingFields.open ||= !/ --(demand|current)$/.test(error.message);
    return [failure(error), h("p", { class: "footnote" }, FLAGS_HINT)];
  }

  /** An answer that comes after a later change is not shown. */
  function supersede() {
    latest.abort();
    latest = new AbortController();
    return latest.signal;
  }

  /** @param {FileReading} file A form may write a file itself, from what is typed into it. */
  function isChosen({ part }) {
    const value = new FormData(form).get(part);
    return value instanceof File && value.name !== "";
  }

  async function check() {
    const signal = supersede();
    try {
      /** @type {Preview} */
      const { files, notes, job, errors } = await call("preview", { method: "POST", form: parts(), signal });
      const focused = tables.querySelector(":focus")?.getAttribute("aria-label");
      fill(tables, fileTables(files.filter(isChosen), roles));
      for (const choice of tables.querySelectorAll("select")) if (choice.ariaLabel === focused) choice.focus();
      const refusal = () => refused(new ApiError(422, { detail: errors[0]?.detail ?? "", errors }));
      fill(outcome, job ? readiness(job, notes) : refusal());
    } catch (error) {
      if (!signal.aborted && error instanceof Error) fill(outcome, refused(error));
    }
  }

  const form = h(
    "form",
    { class: "stack" },
    content,
    readingFields,
    solving.length > 0 && folded("How to solve", settingFields(solving)),
    checkbox("publish", "Publish as soon as it is solved"),
    // A preview that arrives between the press and the release of a button must not move it.
    h("div", { class: "actions" }, submitting, checking),
    outcome,
    tables,
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (event.submitter === checking) return perform(checking, h("div"), check);
    supersede();
    return perform(submitting, outcome, () => solve(parts()).catch(refused));
  });
  form.addEventListener("change", ({ target }) => {
    if (!(target instanceof Element)) return;
    const name = target.getAttribute("name") ?? "";
    if (UNREAD.includes(name)) return;
    if (target.getAttribute("type") === "file") roles.forget(name);
    const isSmall = (/** @type {FormData} */ all) => canPreview(all) && fileBytes(all) <= LIVE_PREVIEW_BYTES;
    if (tables.contains(target) || isSmall(parts())) check();
    else {
      supersede();
      fill(tables);
      fill(outcome);
    }
  });
  // The browser cannot point at a wrong value inside a folded section.
  const unfold = (/** @type {Event} */ { target }) => {
    if (target instanceof Element) target.closest("details")?.setAttribute("open", "");
  };
  form.addEventListener("invalid", unfold, true);
  return form;
}
