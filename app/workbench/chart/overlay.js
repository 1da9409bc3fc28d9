// Earlier charts' curves, behind those of the present one.

import { extent } from "./scale.js";

const isSameAxis = (one, other) => one.label === other.label;

/** The panel of another chart that has the same quantities on its axes. */
export function counterpart(panel, chart) {
  const alike = chart.panels.filter((other) => isSameAxis(panel.x, other.x) && isSameAxis(panel.y, other.y));
  return alike.find((other) => other.title === panel.title) ?? alike[0];
}

/** A panel in which each pinned curve has its pin's `number` as `pin`. */
export function withPins(panel, pins) {
  const matches = pins.map((pin) => ({ pin, other: counterpart(panel, pin.chart) })).filter(({ other }) => other);
  const pinned = matches.flatMap(({ pin, other }) => {
    const named = (curve) => ({ ...curve, pin: pin.number, label: [pin.name, curve.label].filter(Boolean).join(": ") });
    return other.curves.filter(({ colour }) => colour != null).map(named);
  });
  const widened = (axis) => {
    if (!panel[axis].limits) return panel[axis];
    const theirs = matches.flatMap(({ other }) => other[axis].limits ?? other.curves.flatMap((curve) => curve[axis]));
    const shown = theirs.filter((value) => value != null && (value > 0 || !panel[axis].log));
    return { ...panel[axis], limits: extent([...panel[axis].limits, ...shown]) };
  };
  // A pin's doubtful values stay marked.
  const marks = [...matches.flatMap(({ other }) => other.marks), ...panel.marks];
  return { ...panel, x: widened("x"), y: widened("y"), curves: [...pinned, ...panel.curves], marks };
}
