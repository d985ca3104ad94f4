// The first page: what premap does, and the ways to start a job.

import { h } from "../lib/dom.js";
import { examplesPanel } from "../submit/examples.js";
import { uploadPanel } from "../submit/upload.js";

const LEAD =
  "Say what may be requested and which resources can serve it. premap fixes who serves what in advance, " +
  "at the lowest average cost it can find, and proves how close that is to the best possible.";

export function homePage() {
  const title = h("h1", {}, "Decide before the demand is known");
  const placing = h("a", { class: "button primary", href: "#/placement" }, "Plan where to keep your stock");
  const hero = h("header", { class: "hero" }, title, h("p", { class: "muted" }, LEAD), h("p", {}, placing));
  return h("div", { class: "page" }, hero, examplesPanel(), uploadPanel());
}
