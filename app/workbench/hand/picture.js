// What the service says of a draft: its misfit, its curves among the readings, and the report of a refit.

import { Figure } from "../chart/figure.js";
import { RatioFigure } from "../chart/ratio.js";
import { fill, html } from "../dom.js";
import { faultsBanner, warningsList } from "../results/messages.js";
import { misfitText } from "../results/pins.js";
import { nameOfField, reworded } from "../wording.js";

/** @import { Chart, Panel, Readings } from "../chart/types.js" */
/** @import { Task } from "../methods/types.js" */
/** @import { Pin, Pins } from "../results/pins.js" */
/** @import { Labels } from "../wording.js" */
/** @import { Reach } from "./staircases.js" */
/** @import { Answer } from "./types.js" */

/** @param {Panel} panel */
const isOfModel = (panel) => panel.y.reversed;

/**
 * The depth of investigation, which is the dashed guide in the service's own plot of the model.
 * @param {Chart} [chart]
 * @returns {Reach | undefined}
 */
export function reachOf(chart) {
  const guide = chart?.panels.find(isOfModel)?.curves.find(({ style }) => style === "dashed");
  return guide && { depth: Number(guide.y[0]), label: guide.label };
}

/**
 * A pin's readings are the draft's own.
 * @param {Pin} pin
 * @returns {Pin}
 */
function predictionsOf(pin) {
  /** @param {Panel} panel */
  const lines = (panel) => ({ ...panel, curves: panel.curves.filter(({ style }) => style !== "points"), marks: [] });
  return { ...pin, chart: { ...pin.chart, panels: pin.chart.panels.map(lines) } };
}

/** @type {Labels} */
const labelOfDraft = (path) => (/(^|\.)exclude$/.test(path) ? "Readings left out" : undefined);

export class Picture {
  #title = html("h2");
  #misfit = html("p", { class: "misfit", "aria-live": "polite" });
  #figure = new Figure();
  #ratio = new RatioFigure();
  #banner = html("div", { role: "alert" });
  #note = html("p", { class: "quiet" });
  #report = html("div");
  #pins;
  #summarise;
  #labelOf;
  details = html("div", { class: "result-details" }, this.#report);

  /**
   * @param {HTMLElement} earth The plot of the model.
   * @param {Pins} pins
   * @param {Task["summary"]} summarise
   * @param {Labels} labelOf
   */
  constructor(earth, pins, summarise, labelOf) {
    this.#pins = pins;
    this.#summarise = summarise;
    this.#labelOf = labelOf;
    const head = html("div", { class: "misfits" }, this.#title, this.#misfit, pins.element);
    const stage = html("div", { class: "stage" }, this.#figure.element, this.#banner);
    const data = html("div", { class: "curves" }, stage, this.#ratio.element);
    this.element = html("div", { class: "by-hand" }, head, html("div", { class: "pair" }, data, earth), this.#note);
  }

  /**
   * @param {Answer | undefined} answer
   * @param {Readings} readings
   */
  show(answer, readings) {
    const { chart, draft } = answer ?? {};
    const data = chart && { ...chart, title: "", columns: 1, panels: chart.panels.filter((each) => !isOfModel(each)) };
    const pins = this.#pins.all.map(predictionsOf);
    this.#figure.show(data, pins, { readings });
    this.#ratio.show(data, pins);
    this.#pins.list();
    fill(this.#title, chart?.title);
    fill(this.#misfit, chart?.misfit && html("span", {}, `Misfit ${misfitText(chart.misfit)}`));
    fill(this.#note, chart && html("span", {}, chart.note));
    // Only a fit can be poor: the misfit says as much of a model that is on its way.
    const warnings = draft?.fit?.result.warnings ?? chart?.warnings.filter(({ code }) => code !== "poor_fit") ?? [];
    const worded = warnings.map(({ code, message }) => ({ code, message: reworded(message, this.#labelOf) }));
    fill(this.#report, warningsList(worded, "Warnings"), draft?.fit && this.#summarise?.(draft.fit.result, () => {}));
  }

  /**
   * What is `behind` the draft fades, unless the next answer comes at once. What is `stale` will get none.
   * @param {"current" | "behind" | "stale"} state
   */
  mark(state) {
    const charts = [this.#figure.element, this.#ratio.element];
    for (const part of [this.#misfit, this.#pins.element, ...charts, this.#note, this.#report])
      for (const name of ["behind", "stale"]) part.classList.toggle(name, state === name);
  }

  /**
   * @param {{ field?: string, message: string }[]} faults
   * @param {() => void} [retry]
   */
  showFaults(faults, retry) {
    const shown = faults.map(({ field, message }) => {
      const name = field && field !== "body" && nameOfField(field.replace(/^start\./, ""), labelOfDraft);
      return { message: [name, reworded(message, this.#labelOf)].filter(Boolean).join(": ") };
    });
    fill(this.#banner, faultsBanner(shown, retry));
  }
}
