// The first page: what premap does, and the two ways to start a job.

import { h } from "../lib/dom.js";
import { examplesPanel } from "../submit/examples.js";
import { uploadPanel } from "../submit/upload.js";

const LEAD =
  "Say what may be requested and which resources can serve it. premap fixes who serves what in advance, " +
  "at the lowest average cost it can find, and proves how close that is to the best possible.";

export function homePage() {
  const title = h("h1", {}, "Decide before the demand is known");
  const hero = h("header", { class: "hero" }, title, h("p", { class: "muted" }, LEAD));
  return h("div", { class: "page" }, hero, examplesPanel(), uploadPanel());
}
