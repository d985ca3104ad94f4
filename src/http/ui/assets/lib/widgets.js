// The small parts that every page is made of.

import { h } from "./dom.js";
import { amount } from "./format.js";

/** Browsers break lines at spaces and hyphens, but not after these. */
const WORD_ENDS = /(?<=[_/:|\\]|\.(?=\D))/;
/** A table may cut a longer id short, so a tooltip holds it whole. */
const SHORT_ID = 12;

let fields = 0;

/**
 * A user's id, isolated so that its writing direction cannot reorder the text around it.
 * @param {string} id
 * @param {string} look
 */
export function idText(id, look = "") {
  const words = id.split(WORD_ENDS).map((word, index) => [index > 0 && h("wbr"), word]);
  return h("bdi", { class: `id ${look}`, title: id.length > SHORT_ID && id }, words);
}

/**
 * The first few ids, with a button for the rest.
 * @param {string[]} ids
 * @param {number} total How many there are, where the server sent only some.
 */
export function chips(ids, total = ids.length) {
  const shown = 12;
  if (total === 0) return h("span", { class: "muted" }, "nothing needed");
  const chip = (/** @type {string} */ id) => idText(id, "chip");
  const list = h("span", { class: "chips", tabindex: -1 }, ids.slice(0, shown).map(chip));
  if (ids.length > shown) {
    const more = h("button", { type: "button", class: "link" }, `show ${amount(ids.length - shown)} more`);
    more.addEventListener("click", () => {
      for (const id of ids.slice(shown)) more.before(chip(id));
      more.remove();
      list.focus();
    });
    list.append(more);
  }
  if (total > ids.length) list.append(h("span", { class: "muted" }, `and ${amount(total - ids.length)} more`));
  return list;
}

/**
 * @param {string} title
 * @param {Child} lead One or two sentences on how to read the panel.
 * @param {Child[]} content
 */
export function panel(title, lead, ...content) {
  const heading = h("header", {}, h("h2", {}, title), lead && h("p", { class: "muted" }, lead));
  return h("section", { class: "panel", "aria-label": title }, heading, content);
}

/**
 * @param {string} label
 * @param {string} value
 * @param {Child} note
 * @param {string} tone
 */
export function figure(label, value, note, tone = "") {
  const parts = [h("dt", {}, label), h("dd", { class: "value" }, value), h("dd", { class: "muted" }, note)];
  return h("div", { class: `figure ${tone}`, role: "group", "aria-label": label }, parts);
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export function field(label, control, hint) {
  fields += 1;
  control.id = `field-${fields}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h(
    "div",
    { class: "field" },
    h("label", { for: control.id }, label),
    control,
    hint && h("small", { id: `${control.id}-hint`, class: "muted" }, hint),
  );
}

/**
 * @template Row
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 */
export function table(columns, rows) {
  const headings = columns.map((column) => h("th", { scope: "col", class: column.class }, column.title));
  const body = rows.map((row) => {
    return h(
      "tr",
      {},
      columns.map((column) => h("td", { class: column.class }, column.cell(row))),
    );
  });
  return h("div", { class: "scrolls" }, h("table", {}, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, body)));
}

/**
 * @param {number} share Of the full width.
 * @param {string} tone
 */
export function bar(share, tone = "") {
  const filled = h("span", { class: tone });
  filled.style.width = `${Math.min(1, share || 0) * 100}%`;
  return h("span", { class: "bar", "aria-hidden": "true" }, filled);
}

/**
 * Bars to one scale, each between its label and its value.
 * @param {Compared[]} rows
 * @param {(value: number) => string} format
 */
export function comparison(rows, format) {
  const largest = Math.max(...rows.map(([, value]) => value));
  const cells = rows.map(([label, value, tone]) => {
    return [h("span", {}, label), bar(value / largest, tone), h("strong", {}, format(value))];
  });
  return h("div", { class: "comparison" }, cells);
}

/**
 * @param {string} name
 * @param {string} label
 */
export function checkbox(name, label) {
  return h("label", { class: "check" }, h("input", { type: "checkbox", name }), label);
}

/** @param {Child[]} text */
export function empty(...text) {
  return h("p", { class: "empty muted" }, text);
}

export const STATUS_WORDS = {
  queued: "Queued",
  running: "Solving",
  succeeded: "Solved",
  failed: "Failed",
  cancelled: "Cancelled",
};

/** @param {Status | "published"} status */
export function statusBadge(status) {
  return h("span", { class: `badge ${status}` }, status === "published" ? "Published" : STATUS_WORDS[status]);
}

/**
 * @param {string} id A job's id.
 * @param {Child} text
 */
export function jobLink(id, text = h("code", {}, id.slice(-8))) {
  return h("a", { href: `#/jobs/${encodeURIComponent(id)}` }, text);
}

/** @param {Child[]} items */
export function bullets(items) {
  const rows = items.map((item) => h("li", {}, item));
  return h("ul", {}, rows);
}

/**
 * @param {Record<string, string>} choices The label of each value.
 * @param {Attributes} attributes
 */
export function select(choices, attributes) {
  const options = Object.entries(choices).map(([value, label]) => h("option", { value }, label));
  return h("select", attributes, options);
}
