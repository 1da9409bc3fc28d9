// The side of a task that shows its result: the chart and its pins, then the warnings and tables.

import { Figure } from "../chart/figure.js";
import { RatioFigure } from "../chart/ratio.js";
import { button, fill, html } from "../dom.js";
import { reworded } from "../wording.js";
import { faultsBanner, warningsList } from "./messages.js";
import { Pins } from "./pins.js";
import { nameOfSounding, readingSummary } from "./summaries.js";
import { Values } from "./values.js";
import { Views } from "./views.js";

/** @import { Computation } from "../api/computation.js" */
/** @import { ManySoundings, Notice, Plot, Reading } from "../api/types.js" */
/** @import { Chart } from "../chart/types.js" */
/** @import { JsonObject } from "../json.js" */
/** @import { Task } from "../methods/types.js" */
/** @import { Labels } from "../wording.js" */
/** @import { Message } from "./messages.js" */

/** @typedef {{ computation: Computation, chart: Chart, result?: JsonObject & Partial<ManySoundings> }} Shown */

export class Output {
  #figure = new Figure();
  #ratio = new RatioFigure();
  #banner = html("div", { role: "alert" });
  #warnings = html("div", { tabindex: -1 });
  #summary = html("div");
  #reading = html("div");
  #values = new Values();
  #views;
  #summarise;
  #labelOf;
  #warningCount = 0;
  /**
   * It has the JSON `result` only if the task has a use for it.
   * @type {Shown | null}
   */
  shown = null;
  isCurrent = false;

  /**
   * `onPlot` hears of a wish for another picture of the same result.
   * @param {Task["summary"]} summarise
   * @param {{ onUnpin: () => void, onPlot: (plot: Plot) => void, labelOf: Labels }} listeners
   */
  constructor(summarise, { onUnpin, labelOf, onPlot }) {
    this.#summarise = summarise;
    this.#labelOf = labelOf;
    this.#views = new Views(onPlot);
    this.pins = new Pins(onUnpin);
    const stage = html("div", { class: "stage" }, this.#figure.element, this.#banner);
    this.picture = [this.#views.element, stage, this.pins.element, this.#ratio.element];
    this.details = html(
      "div",
      { class: "result-details" },
      this.#warnings,
      this.#summary,
      this.#reading,
      this.#values.element,
    );
  }

  /** The result that is drawn and its request: those of one sounding, if that was opened from a survey. */
  get subject() {
    if (!this.shown?.result) return null;
    const { result, computation } = this.shown;
    const { soundings, ...shared } = computation.body;
    const index = Number(computation.plot.plot_sounding);
    const fit = /** @type {JsonObject | undefined} */ (result.soundings?.[index]);
    if (!fit || !Array.isArray(soundings)) return { result, request: computation.body };
    return { result: fit, request: { ...shared, ...soundings[index] } };
  }

  /** @param {Shown | null} shown */
  show(shown) {
    this.shown?.computation.release();
    this.shown = shown;
    this.#values.show(shown?.computation);
    this.#showPicture();
    this.markStale(false);
  }

  /**
   * Another picture of the same result. If it replaces what had the focus, its controls take that.
   * @param {Chart} chart
   */
  showChart(chart) {
    if (!this.shown) return;
    const losesFocus = [this.#figure.element, this.#summary].some((part) => part.contains(document.activeElement));
    this.shown.chart = chart;
    this.#showPicture();
    if (losesFocus) this.#views.focus();
  }

  /** The controls go back to the picture that is there. */
  showViews() {
    this.#views.show(this.shown?.chart, this.shown?.computation.plot, this.shown?.result?.soundings);
  }

  #showPicture() {
    const { subject } = this;
    const opened = this.shown?.result?.soundings?.[Number(this.shown.computation.plot.plot_sounding)];
    fill(
      this.#summary,
      subject && this.#summarise?.(subject.result, (index) => this.#views.open(index)),
      opened && !opened.errors && this.#ownWarnings(opened.warnings),
    );
    this.showViews();
    this.redraw();
  }

  redraw() {
    const soundings = this.shown?.result?.soundings;
    /** @param {number} index */
    const nameOf = (index) => nameOfSounding(soundings?.[index], index);
    this.#figure.show(this.shown?.chart, this.pins.all, {
      soundings: { nameOf, open: (index) => this.#views.open(index) },
    });
    this.#ratio.show(this.shown?.chart, this.pins.all);
    this.pins.list(this.shown?.chart);
  }

  /**
   * A result that no longer answers the form is faded, so that nobody takes it for one that does.
   * @param {boolean} isStale
   */
  markStale(isStale) {
    this.isCurrent = Boolean(this.shown) && !isStale;
    this.#views.element.inert = isStale;
    for (const part of [this.#views.element, this.#figure.element, this.#ratio.element, this.#summary, this.#values.element])
      part.classList.toggle("stale", isStale);
  }

  /** @param {Reading | null} reading */
  showReading(reading) {
    fill(this.#reading, reading && readingSummary(reading));
  }

  /** @param {Message[]} warnings */
  showWarnings(warnings) {
    this.#warningCount = warnings.length;
    fill(this.#warnings, warningsList(warnings, "Warnings"));
  }

  /** The warnings stand under the chart, which can be out of sight. */
  warningsLink() {
    const count = this.#warningCount;
    const label = count > 1 ? `${count} warnings` : "1 warning";
    return count > 0 && button(label, () => this.#warnings.focus(), { class: "link warning" });
  }

  /**
   * @param {Message[]} faults
   * @param {() => void} [retry]
   */
  showFaults(faults, retry) {
    fill(this.#banner, faultsBanner(faults, retry));
  }

  /**
   * Those of an opened sounding, but for the ones that the survey's warnings already tell of it.
   * @param {Notice[]} warnings
   */
  #ownWarnings(warnings) {
    const start = new RegExp(`^Sounding ${Number(this.shown?.computation.plot.plot_sounding)}\\b`);
    const told = this.shown?.chart.warnings.filter(({ message }) => start.test(message)) ?? [];
    const own = warnings.filter(({ message }) => !told.some((each) => each.message.endsWith(message)));
    const worded = own.map(({ code, message }) => ({ code, message: reworded(message, this.#labelOf) }));
    return warningsList(worded, "Warnings of this sounding");
  }
}
