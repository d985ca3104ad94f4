// The bearer key: asked for when the server wants one, and kept only as long as the browser tab.

import { openDialog } from "./dialog.js";
import { h } from "./dom.js";
import { field } from "./widgets.js";

const STORED = "premap-key";

/** @type {Promise<boolean> | undefined} */
let asking;

const forget = h("button", { type: "button", class: "link", hidden: !currentKey() }, "Forget key");
forget.addEventListener("click", () => {
  sessionStorage.removeItem(STORED);
  location.reload();
});
document.querySelector("nav")?.append(forget);

export function currentKey() {
  return sessionStorage.getItem(STORED);
}

/** @param {string} reason */
async function prompt(reason) {
  // A header cannot carry other characters, and fetch would throw on them.
  const attributes = { type: "password", required: true, pattern: "[ -~]+", autocomplete: "current-password" };
  const input = h("input", attributes);
  const form = h(
    "form",
    { method: "dialog", class: "stack" },
    h("h2", {}, "Enter your key"),
    h("p", {}, reason),
    field("API key", input, "Whoever runs this server has it. It is forgotten when you close this tab."),
    h("div", { class: "actions" }, h("button", { class: "primary", value: "yes" }, "Continue")),
  );
  const given = await openDialog("Enter your key", form);
  if (given) {
    sessionStorage.setItem(STORED, input.value.trim());
    forget.hidden = false;
  }
  asking = undefined;
  return given;
}

/**
 * Calls that are refused together share one dialog.
 * @param {string} reason
 * @returns {Promise<boolean>} Whether the user gave a key.
 */
export function askForKey(reason) {
  asking ??= prompt(reason);
  return asking;
}
