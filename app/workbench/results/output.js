// The side of a task that shows its result: the chart and its pins, then the warnings and tables.

import { Figure } from "../chart/figure.js";
import { button, fill, html, prose } from "../dom.js";
import { Pins } from "./pins.js";
import { readingSummary } from "./summaries.js";
import { Values } from "./values.js";

export class Output {
  #figure = new Figure();
  #banner = html("div", { role: "alert" });
  #warnings = html("div", { tabindex: -1 });
  #summary = html("div");
  #reading = html("div");
  #values = new Values();
  /** The `computation`, its `chart` and, if the task has a use for it, its JSON `result`. */
  shown = null;
  isCurrent = false;

  constructor(onUnpin) {
    this.pins = new Pins(onUnpin);
    this.picture = [html("div", { class: "stage" }, this.#figure.element, this.#banner), this.pins.element];
    this.particulars = html(
      "div",
      { class: "particulars" },
      this.#warnings,
      this.#summary,
      this.#reading,
      this.#values.element,
    );
  }

  show(shown, summary) {
    this.shown?.computation.release();
    this.shown = shown;
    fill(this.#summary, summary);
    this.#values.show(shown?.computation);
    this.markStale(false);
    this.redraw();
  }

  redraw() {
    this.#figure.show(this.shown?.chart, this.pins.all);
    this.pins.list(this.shown?.chart);
  }

  /** A result that no longer answers the form is faded, so that nobody takes it for one that does. */
  markStale(isStale) {
    this.isCurrent = Boolean(this.shown) && !isStale;
    for (const part of [this.#figure.element, this.#summary, this.#values.element])
      part.classList.toggle("stale", isStale);
  }

  showReading(reading) {
    fill(this.#reading, reading && readingSummary(reading));
  }

  showWarnings(warnings) {
    const entry = ({ code, message }) =>
      html("li", { class: "warning" }, html("strong", {}, code.replaceAll("_", " ")), prose(message));
    fill(
      this.#warnings,
      warnings.length > 0 && html("ul", { class: "warnings", "aria-label": "Warnings" }, warnings.map(entry)),
    );
  }

  /** The warnings stand under the chart, which can be out of sight. */
  warningsLink() {
    const count = this.#warnings.querySelectorAll("li").length;
    const label = count > 1 ? `${count} warnings` : "1 warning";
    return count > 0 && button(label, () => this.#warnings.focus(), { class: "link warning" });
  }

  /** Each fault has a `message`, and may have the `field` and the `input` that it is about. */
  showFaults(faults, retry) {
    const entry = ({ field, message, input }) => {
      const name = input
        ? button(nameOf(input) ?? field, () => input.focus(), { class: "link" })
        : field && field !== "body" && html("code", {}, field);
      return html("p", {}, name, name && ": ", prose(message));
    };
    fill(
      this.#banner,
      faults.length > 0 && html("div", { class: "banner" }, faults.map(entry), retry && button("Try again", retry)),
    );
  }
}

const nameOf = (input) => input.getAttribute("aria-label") ?? input.labels?.[0]?.querySelector("span")?.textContent;
