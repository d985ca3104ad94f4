// Starts a new job from an earlier one, with its settings filled in.

import { isCover, wholeInput } from "../job/input.js";
import { call, path } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { idText, jobLink } from "../lib/widgets.js";
import { fileField, group, multipart, settingField, settingFields, typed } from "../submit/fields.js";
import { jobForm } from "../submit/form.js";
import { resourceEditor } from "../submit/resources.js";
import { BALANCE_PERCENT, LIMITS, NAME, named, SOLVING, TABLE_READING, TIME_LIMIT } from "../submit/settings.js";

/** The capacities that a new balance would be named as. */
const BALANCE_NAMES = ["requests", "load"];
/** Enough to hide the rounding of a share times 100. */
const PERCENT_DIGITS = 12;

/** @param {number | null | undefined} share */
function asPercent(share) {
  return typeof share === "number" ? Number((share * 100).toPrecision(PERCENT_DIGITS)) : undefined;
}

/**
 * The limits that fit the problem and are parts of an upload, with the values that they had.
 * @param {Input} input
 * @returns {Setting[]}
 */
function limitSettings({ problem, constraints }) {
  if (!isCover(problem)) return [];
  const isBalanced = constraints?.capacities?.some(({ name, imbalance }) => {
    return typeof imbalance === "number" || BALANCE_NAMES.includes(name);
  });
  /** @type {Record<string, number | null | undefined>} */
  const values = {
    max_moves: constraints?.max_moves,
    max_open: constraints?.max_open,
    ...(problem.type === "placement" && { max_copies: problem.max_copies }),
    ...(problem.type === "facility_location" && { max_distance: problem.max_distance }),
  };
  const limits = named(LIMITS, ...Object.keys(values)).map((setting) => ({ ...setting, value: values[setting.name] }));
  return isBalanced ? limits : [...limits, BALANCE_PERCENT, ...named(LIMITS, "balance_load")];
}

/**
 * An input for each capacity that is a balance.
 * @param {Capacity[]} capacities
 * @returns {Setting[]}
 */
function balanceSettings(capacities) {
  return capacities.flatMap(({ name, imbalance }, index) => {
    if (typeof imbalance !== "number") return [];
    const label = `Balance of ${name} (%)`;
    return [{ ...BALANCE_PERCENT, name: `imbalance-${index}`, label, value: asPercent(imbalance) }];
  });
}

/**
 * The input without what the form's other parts say anew, so that an emptied field takes its limit away.
 * @param {Input} input
 * @param {Capacity[]} capacities
 * @param {FormData} entered
 */
function remainder({ problem, constraints, options, ...rest }, capacities, entered) {
  const balanced = capacities.map((capacity, index) => {
    const percent = typed(entered, `imbalance-${index}`);
    return { ...capacity, imbalance: percent === undefined ? undefined : Number(percent) / 100 };
  });
  const kept = balanced.filter(({ max, min, imbalance }) => (max ?? min ?? imbalance) !== undefined);
  const { pinned, forbidden } = constraints ?? {};
  const isConstrained = kept.length > 0 || pinned || forbidden;
  return {
    ...rest,
    name: undefined,
    problem: { ...problem, max_copies: undefined, max_distance: undefined },
    constraints: isConstrained ? { capacities: kept, pinned, forbidden } : undefined,
    options: { seed: options?.seed, threads: options?.threads },
  };
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export async function againPage(id, signal) {
  /** @type {Job} */
  const job = await call(path`jobs/${id}`, { signal });
  const input = await wholeInput(job, signal);
  const solved = job.result && (await call(path`jobs/${id}/mapping`, { signal })).mapping;
  const capacities = input.constraints?.capacities ?? [];
  const { time_limit_s, algorithm, gap } = input.options ?? {};
  const limits = limitSettings(input);
  const balances = balanceSettings(capacities);
  const editor = resourceEditor(input.problem, capacities);

  /** @type {Setting} */
  const today = {
    name: "today",
    label: "Today's mapping",
    hint: "Saving and moves are counted from it",
    choices: {
      ...(input.current && { given: "As before" }),
      none: "None",
      ...(solved && { solved: "The mapping that this job found" }),
    },
  };
  /** @type {Record<string, unknown>} */
  const mappings = { given: input.current, solved };
  /** @type {Record<string, string | number | undefined>} */
  const options = { algorithm: algorithm === "auto" ? "" : (algorithm ?? ""), gap: asPercent(gap) };

  /** @param {FormData} entered */
  function toParts(entered) {
    const parts = multipart(entered, [...limits, ...TABLE_READING]);
    const changed = { ...remainder(input, capacities, entered), current: mappings[String(entered.get("today"))] };
    parts.set("problem", new File([JSON.stringify(changed)], "the earlier job"));
    return parts;
  }

  const files = h(
    "div",
    { class: "columns" },
    fileField("demand", "Newer demand file", "In place of the job's demand"),
    fileField("current", "Newer stock file", "In place of today's mapping"),
  );
  const form = jobForm({
    content: [
      editor && group("Resources", editor),
      limits.length > 0 && group("Limits", settingFields([...limits, ...balances])),
      group("Demand and today's mapping", h("div", { class: "fields" }, settingField(today)), files),
      group(
        "Job",
        settingFields([
          { ...NAME, value: job.name },
          { ...TIME_LIMIT, value: time_limit_s },
        ]),
      ),
    ],
    reading: TABLE_READING,
    solving: SOLVING.map((setting) => ({ ...setting, value: options[setting.name] })),
    toParts,
    canPreview: () => true,
  });
  const lead = h(
    "p",
    { class: "muted" },
    "A new job starts from ",
    jobLink(id, idText(job.name)),
    ", which stays as it is.",
  );
  const heading = h("header", { class: "heading" }, h("div", {}, h("h1", {}, "Change and solve again"), lead));
  return h("div", { class: "page" }, heading, h("div", { class: "panel" }, form));
}
