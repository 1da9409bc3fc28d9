// The buttons above a result.

import { formatsOf } from "../api/spec.js";
import { button, html } from "../dom.js";
import { downloads } from "./export.js";

/** @import { Task } from "../methods/types.js" */
/** @import { Output } from "./output.js" */

/**
 * What each button does.
 * @typedef {Record<"run" | "pin" | "next" | "copyLink" | "copyCurl" | "copyPython", () => void>
 *   & { download: (format: string) => void }} Actions
 */

export class Toolbar {
  #next;
  #downloads;

  /**
   * @param {Task} task
   * @param {Actions} on
   */
  constructor({ route, action, next }, on) {
    this.run = action ? button(action, on.run, { class: "primary" }) : null;
    this.pin = button("Pin", on.pin, { title: "Keep these curves, to compare others with" });
    this.#next = next && button(next.label, on.next);
    this.#downloads = menu(
      "Download",
      downloads(formatsOf(route)).map(([format, label]) => [label, () => on.download(format)]),
    );
    const copies = menu("Copy", [
      ["Link to this page", on.copyLink],
      ["As curl", on.copyCurl],
      ["As Python", on.copyPython],
    ]);
    const menus = html("div", { class: "menus" }, this.#downloads.element, copies.element);
    this.element = html("div", { class: "toolbar" }, this.run, this.pin, this.#next, menus);
  }

  /**
   * Only a result that answers the form may be pinned, saved or carried on.
   * @param {Pick<Output, "isCurrent" | "subject" | "pins">} output
   */
  enable({ isCurrent, subject, pins }) {
    this.#downloads.opener.disabled = !isCurrent;
    this.pin.disabled = !isCurrent || pins.isFull;
    if (this.#next) this.#next.disabled = !isCurrent || "soundings" in (subject?.result ?? {});
  }
}

/**
 * A button that unfolds others.
 * @param {string} label
 * @param {[label: string, action: () => void][]} items
 */
function menu(label, items) {
  const opener = button(label, () => unfold(Boolean(list.hidden)), { class: "opener", "aria-expanded": "false" });
  /** @param {boolean} isOpen */
  const unfold = (isOpen) => {
    list.hidden = !isOpen;
    opener.setAttribute("aria-expanded", String(isOpen));
  };
  const close = () => {
    opener.focus();
    unfold(false);
  };
  const list = html(
    "div",
    { hidden: true, onclick: close },
    items.map(([text, action]) => button(text, action)),
  );
  const element = html("div", { class: "menu", onkeydown: ({ key }) => key === "Escape" && close() }, opener, list);
  for (const kind of ["pointerdown", "focusin"])
    addEventListener(kind, ({ target }) => (target instanceof Node && element.contains(target)) || unfold(false));
  return { element, opener };
}
