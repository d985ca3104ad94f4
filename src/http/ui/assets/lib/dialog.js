// Modal dialogs. The browser traps the focus in them, closes them on Escape and then gives the focus back.

import { h } from "./dom.js";

/**
 * @param {string} label
 * @param {Child} content A form with `method="dialog"` in it closes the dialog with its button's value.
 * @param {string} size
 * @returns {Promise<boolean>} Whether it was closed by a button of value `yes`.
 */
export function openDialog(label, content, size = "") {
  const dialog = h("dialog", { class: size, "aria-label": label }, content);
  const close = () => dialog.close();
  addEventListener("hashchange", close);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      removeEventListener("hashchange", close);
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}

/**
 * Asks before a step that cannot be undone.
 * @param {string} question
 * @param {Child} consequence
 * @param {string} verb
 */
export function confirmed(question, consequence, verb) {
  const buttons = [h("button", {}, "Keep it"), h("button", { class: "danger", value: "yes" }, verb)];
  const parts = [h("h2", {}, question), h("p", {}, consequence), h("div", { class: "actions" }, buttons)];
  return openDialog(question, h("form", { method: "dialog", class: "stack" }, parts));
}
