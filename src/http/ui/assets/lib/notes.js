// The notes on how files were read, with those that could change the answer set apart.

import { h } from "./dom.js";
import { bullets } from "./widgets.js";

const WARNING = "warning: ";

/** @param {string[]} notes */
export function noteList(notes) {
  const warnings = notes.filter((note) => note.startsWith(WARNING)).map((note) => note.slice(WARNING.length));
  const others = notes.filter((note) => !note.startsWith(WARNING));
  const title = "These could change the answer";
  return [
    warnings.length > 0 &&
      h(
        "div",
        { class: "notice warning", role: "group", "aria-label": title },
        h("p", {}, `${title}:`),
        bullets(warnings),
      ),
    others.length > 0 && h("div", { class: "notes muted" }, bullets(others)),
  ];
}
