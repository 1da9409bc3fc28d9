// The whole request as JSON, for the fields that have no input.

import { fill, html, newId, withCode } from "../dom.js";
import { NOTATIONS } from "./notations.js";

/** @import { Form } from "./form.js" */

const MOST_NAMED = 6;

export class RawRequest {
  #slot = html("div", { class: "notes", id: newId() });
  #unseen = html("p", { class: "quiet unseen" });
  #details;
  #form;
  input = html("textarea", { rows: 14, spellcheck: "false", autocapitalize: "off", "aria-label": "Request as JSON" });
  /** @type {string | null} */
  mistake = null;

  /** @param {Form} form */
  constructor(form) {
    this.#form = form;
    this.input.setAttribute("aria-describedby", this.#slot.id);
    this.input.addEventListener("input", () => {
      form.typed(this, this.input.value, NOTATIONS.request, (body) => {
        form.show(body);
        form.onEdit();
      });
    });
    const summary = html("summary", {}, "Request as JSON");
    this.#details = html("details", {}, summary, this.input, this.#slot);
    this.element = html("div", { class: "raw" }, this.#details, this.#unseen);
  }

  /**
   * Follows the form, unless it is the one being typed in. `known` are fields that the user sees elsewhere.
   * @param {string[]} known
   */
  refresh(known) {
    if (document.activeElement !== this.input) {
      this.input.value = NOTATIONS.request.write(this.#form.body);
      this.mistake = null;
    }
    const unseen = this.#form.unseen.filter((path) => !known.includes(path.split(".")[0]));
    const names = unseen
      .slice(0, MOST_NAMED)
      .map((path) => `\`${path}\``)
      .join(", ");
    const more = unseen.length > MOST_NAMED ? `, and ${unseen.length - MOST_NAMED} more` : "";
    fill(this.#unseen, names && withCode(`Only in the JSON: ${names}${more}.`));
  }

  get mistakes() {
    return this.mistake ? [{ field: "body", message: this.mistake }] : [];
  }

  clearNotes() {
    this.input.removeAttribute("aria-invalid");
    fill(this.#slot);
  }

  /** @param {string} text */
  showFault(text) {
    this.#details.open = true;
    this.input.setAttribute("aria-invalid", "true");
    this.#slot.append(html("p", { class: "fault" }, withCode(text)));
    return { input: this.input, label: "Request as JSON" };
  }
}
