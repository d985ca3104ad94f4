// The inputs of a job's form, and the parts of an upload that they stand for.

import { h } from "../lib/dom.js";
import { field, select } from "../lib/widgets.js";
import { SOLVING, TIME_LIMIT } from "./settings.js";

export const NUMBER = { type: "number", min: 0, step: "any" };

/**
 * @param {string} name
 * @param {string} label
 * @param {string} hint
 * @param {Attributes} attributes
 */
export function fileField(name, label, hint, attributes = {}) {
  return field(label, h("input", { type: "file", name, ...attributes }), hint);
}

/** @param {Setting} setting */
export function settingField({ name, label, hint, choices, number, value }) {
  const control = choices ? select(choices, { name }) : h("input", { name, ...(number ? NUMBER : {}) });
  if (value !== undefined && value !== null) control.value = String(value);
  return field(label, control, hint);
}

/** @param {Setting[]} settings */
export function settingFields(settings) {
  return h("div", { class: "fields" }, settings.map(settingField));
}

/**
 * @param {string} title
 * @param {Child[]} content
 */
export function folded(title, ...content) {
  return h("details", {}, h("summary", {}, title), h("div", { class: "stack" }, content));
}

/**
 * @param {string} title
 * @param {Child[]} content
 */
export function group(title, ...content) {
  return h("fieldset", {}, h("legend", {}, title), h("div", { class: "stack" }, content));
}

/**
 * @param {FormData} entered
 * @param {string} name
 * @returns {string | undefined} Nothing for an input that is empty, or not there.
 */
export function typed(entered, name) {
  return String(entered.get(name) ?? "").trim() || undefined;
}

/**
 * The chosen files, the settings that are not empty, and the job's name and options.
 * @param {FormData} entered
 * @param {Setting[]} settings
 */
export function multipart(entered, settings) {
  const parts = new FormData();
  for (const [name, value] of entered) if (value instanceof File && value.name) parts.append(name, value);
  for (const { name, repeats, unit = "" } of settings) {
    const text = typed(entered, name) ?? "";
    for (const value of repeats ? text.split(";") : [text]) if (value.trim()) parts.append(name, value.trim() + unit);
  }
  const options = [TIME_LIMIT, ...SOLVING].flatMap(({ name, number }) => {
    const value = typed(entered, name);
    if (value === undefined) return [];
    return [[name, number ? Number(value) / (name === "gap" ? 100 : 1) : value]];
  });
  const job = { name: typed(entered, "name"), publish: entered.has("publish"), options: Object.fromEntries(options) };
  parts.append("job", JSON.stringify(job));
  return parts;
}
