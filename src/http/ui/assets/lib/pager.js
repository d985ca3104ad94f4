// Shows a long list a page at a time, so that the document stays small however long the list is.

import { fill, h } from "./dom.js";
import { amount } from "./format.js";

/**
 * @template Row
 * @param {number} size Rows a page.
 * @param {(rows: Row[]) => Child} render
 */
export function pager(size, render) {
  /** @type {Row[]} */
  let rows = [];
  let start = 0;
  const page = h("div");
  const position = h("span", { class: "muted", role: "status" });
  const previous = h("button", { type: "button", onclick: () => turn(start - size) }, "Previous");
  const next = h("button", { type: "button", onclick: () => turn(start + size) }, "Next");
  const controls = h("div", { class: "pager" }, position, previous, next);

  /** @param {number} to */
  function turn(to) {
    if (to !== 0 && (to < 0 || to >= rows.length)) return;
    start = to;
    const end = Math.min(start + size, rows.length);
    fill(page, render(rows.slice(start, end)));
    position.textContent = `${amount(start + 1)}–${amount(end)} of ${amount(rows.length)}`;
    // A `disabled` button would lose the keyboard's focus.
    previous.ariaDisabled = String(start === 0);
    next.ariaDisabled = String(end === rows.length);
    controls.hidden = rows.length <= size;
  }

  return {
    element: h("div", {}, page, controls),
    /** @param {Row[]} all */
    show(all) {
      rows = all;
      turn(0);
    },
  };
}
