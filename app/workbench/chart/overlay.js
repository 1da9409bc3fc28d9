// Earlier charts' curves, behind those of the present one.

import { extent } from "./scale.js";

const hasSameAxes = (one, other) => one.x.label === other.x.label && one.y.label === other.y.label;

/**
 * For each panel of a chart, the panel of another that shows the same quantity, if there is one.
 * Axes alone do not tell, since the phases of E and of H have the same. So titles must agree too, unless the charts
 * lead with the same quantity.
 */
export function counterparts(chart, other) {
  const free = new Set(other.panels);
  const take = (panel, isFit) => {
    const found = [...free].find((each) => hasSameAxes(panel, each) && isFit(each));
    free.delete(found);
    return found;
  };
  const byTitle = chart.panels.map((panel) => take(panel, ({ title }) => title && title === panel.title));
  const leadAlike = hasSameAxes(chart.panels[0], other.panels[0]);
  return chart.panels.map((panel, index) => byTitle[index] ?? take(panel, () => leadAlike));
}

/** A chart's panels, in which each pinned curve has its pin's `number` as `pin`. */
export function withPins(chart, pins) {
  const paired = pins.map((pin) => ({ pin, panels: counterparts(chart, pin.chart) }));
  return chart.panels.map((panel, index) => {
    const matches = paired.map(({ pin, panels }) => ({ pin, other: panels[index] }));
    return overlaid(
      panel,
      matches.filter(({ other }) => other),
    );
  });
}

function overlaid(panel, matches) {
  const others = matches.map(({ other }) => other);
  const [x, y] = ["x", "y"].map((axis) => widened(panel, others, axis));
  const pinned = matches.flatMap(({ pin, other }) => {
    const named = (curve) => ({ ...curve, pin: pin.number, label: [pin.name, curve.label].filter(Boolean).join(": ") });
    return other.curves.filter(({ colour }) => colour != null).map((curve) => named(prolonged(curve, other.y, y)));
  });
  const curves = [...pinned, ...panel.curves.map((curve) => prolonged(curve, panel.y, y))];
  // A pin's doubtful values stay marked.
  return { ...panel, x, y, curves, marks: [...others, panel].flatMap(({ marks }) => marks) };
}

/** An axis that holds the pins too. If one of them has no limits, the values set the axis. */
function widened(panel, others, axis) {
  const scale = panel[axis];
  const limits = [panel, ...others].map((each) => each[axis].limits);
  if (!limits.every(Boolean)) return { ...scale, limits: null };
  return { ...scale, limits: extent(limits.flat().filter((value) => value > 0 || !scale.log)) };
}

/** A line that ran straight off the top or bottom of its own axis, as a half-space does, runs off the wider one too. */
function prolonged(curve, own, wider) {
  if (!own.limits || !wider.limits || curve.style === "points") return curve;
  const y = [...curve.y];
  for (const [end, beside] of [
    [0, 1],
    [y.length - 1, y.length - 2],
  ]) {
    const side = own.limits.indexOf(y[end]);
    if (side >= 0 && curve.x[end] === curve.x[beside]) y[end] = wider.limits[side];
  }
  return { ...curve, y };
}
