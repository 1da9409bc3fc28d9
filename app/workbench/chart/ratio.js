// The ratio of the present curves to pinned ones.

import { fill, html } from "../dom.js";
import { Figure } from "./figure.js";
import { matchingPanels } from "./overlay.js";
import { extent } from "./scale.js";

/** @import { Pin } from "../results/pins.js" */
/** @import { Axis, AxisName, Chart, Curve, Panel } from "./types.js" */

// The axis reaches at least this factor either way, so that equal curves look equal.
const LEAST_REACH = 1.25;
const HEIGHT = 180;

/** It stands beneath a chart, and is empty while there is nothing to divide by. */
export class RatioFigure {
  #figure = new Figure(HEIGHT);
  element = html("div", { class: "ratio" });

  /**
   * @param {Chart | undefined} chart
   * @param {Pin[]} pins
   */
  show(chart, pins) {
    const ratios = chart && ratioChart(chart, pins);
    fill(this.element, ratios && this.#figure.element);
    this.#figure.show(ratios, []);
  }
}

/**
 * Its axis of ratios has 1 in the middle, and the other axis is `shared`.
 * @param {Curve[]} curves
 * @param {AxisName} axis The one that has the ratios.
 * @param {Axis} shared
 * @returns {Omit<Panel, "title">}
 */
export function ratioPanel(curves, axis, shared) {
  const other = axis === "x" ? "y" : "x";
  /** @param {AxisName} name */
  const extentOn = (name) => extent(curves.flatMap((curve) => curve[name]).filter((value) => value !== null));
  const [least, greatest] = extentOn(axis);
  const reach = Math.max(greatest, 1 / least, LEAST_REACH) ** 1.15;
  /** @type {Axis} */
  const ratios = { label: "Present ÷ pin", log: true, reversed: false, limits: [1 / reach, reach] };
  /** @type {Curve} */
  const unity = { x: [1, 1], y: [1, 1], [other]: extentOn(other), style: "line" };
  return { x: shared, y: shared, [axis]: ratios, curves: [unity, ...curves], marks: [] };
}

/**
 * For the first panel, if it is logarithmic, as far as a pin's curve reaches.
 * @param {Chart} chart
 * @param {Pin[]} pins
 * @returns {Chart | undefined}
 */
function ratioChart(chart, pins) {
  const [panel] = chart.panels;
  if (!panel.y.log || panel.image) return undefined;
  const curves = pins.flatMap((pin) => {
    const theirs = linesOf(matchingPanels(chart, pin.chart)[0]);
    return linesOf(panel).flatMap((own, index) => (theirs[index] ? [divided(own, theirs[index], pin, panel.x)] : []));
  });
  const drawn = curves.filter(({ y }) => y.filter(Boolean).length > 1);
  if (!drawn.length) return undefined;
  const ratios = { ...ratioPanel(drawn, "y", panel.x), title: "Ratio of curves" };
  return { title: "", panels: [ratios], columns: chart.columns, warnings: [] };
}

/** @param {Panel} [panel] */
const linesOf = (panel) => panel?.curves.filter(({ style, colour }) => style !== "points" && colour != null) ?? [];

/**
 * Between its points, as it is drawn on a logarithmic axis. NaN beyond its ends, or in a gap.
 * @type {(curve: Curve, at: number, axis: Axis) => number}
 */
function valueOn({ x, y }, at, axis) {
  const next = x.findIndex((each) => each !== null && each >= at);
  if (x[next] === at) return y[next] ?? NaN;
  const [left, right, here] = [x[next - 1] ?? NaN, x[next] ?? NaN, at].map(axis.log ? Math.log : Number);
  const share = (here - left) / (right - left);
  return (y[next - 1] ?? NaN) ** (1 - share) * (y[next] ?? NaN) ** share;
}

/** @type {(own: Curve, other: Curve, pin: Pin, axis: Axis) => Curve} */
function divided(own, other, pin, axis) {
  const y = own.y.map((value, index) => {
    const ratio = Number(value) / valueOn(other, Number(own.x[index]), axis);
    return ratio > 0 && ratio < Infinity ? ratio : null;
  });
  const label = [pin.name, own.label].filter(Boolean).join(": ");
  return { x: own.x, y, style: "line", colour: own.colour, pin: pin.number, label };
}
