// Curves, their bands and error bars, and the crosses on doubtful values.

import { svg } from "../dom.js";

const COLOURS = 8;
const MANY_POINTS = 80;
const place = (x, y) => `${x.toFixed(1)},${y.toFixed(1)}`;

function classOf({ colour, style, pin }) {
  return ["curve", style, colour == null ? "guide" : `colour-${colour % COLOURS}`, pin && `pinned pin-${pin}`]
    .filter(Boolean)
    .join(" ");
}

/** The stretches of indices between gaps. */
function runs(length, isThere) {
  const found = [[]];
  for (let index = 0; index < length; index++) {
    if (isThere(index)) found.at(-1).push(index);
    else if (found.at(-1).length) found.push([]);
  }
  return found.filter((run) => run.length);
}

export function drawCurve(curve, x, y) {
  const stretches = runs(curve.x.length, (index) => x.holds(curve.x[index]) && y.holds(curve.y[index]));
  const at = (index) => place(x.pixel(curve.x[index]), y.pixel(curve.y[index]));
  const radius = curve.x.length > MANY_POINTS ? 1.6 : 3;
  const dot = (index) => svg("circle", { cx: x.pixel(curve.x[index]), cy: y.pixel(curve.y[index]), r: radius });
  const [dotted, joined] =
    curve.style === "points" ? [stretches, []] : [stretches.filter((run) => run.length === 1), stretches];
  const line =
    joined.length > 0 && svg("path", { class: "stroke", d: joined.map((run) => `M${run.map(at).join("L")}`).join("") });
  const hasSpread = curve.low && curve.high && !curve.pin;
  return svg("g", { class: classOf(curve) }, hasSpread && spread(curve, x, y), line, dotted.flat().map(dot));
}

function spread(curve, x, y) {
  const isAcross = curve.band === "x";
  const [along, scale, positions] = isAcross ? [y, x, curve.y] : [x, y, curve.x];
  const isThere = (index) =>
    along.holds(positions[index]) && scale.holds(curve.low[index]) && scale.holds(curve.high[index]);
  const edge = (values) => (index) => {
    const pixels = [along.pixel(positions[index]), scale.pixel(values[index])];
    return place(...(isAcross ? pixels.reverse() : pixels));
  };
  const [low, high] = [edge(curve.low), edge(curve.high)];
  const stretches = runs(positions.length, isThere);
  if (curve.style === "points") {
    return svg("path", {
      class: "bars",
      d: stretches
        .flat()
        .map((index) => `M${low(index)}L${high(index)}`)
        .join(""),
    });
  }
  const outline = (run) => `M${[...run.map(low), ...run.map(high).reverse()].join("L")}Z`;
  return svg("path", { class: "band", d: stretches.map(outline).join("") });
}

const cross = (x, y) => `M${place(x - 3.5, y - 3.5)}l7,7m0,-7l-7,7`;

export function drawMarks(marks, x, y) {
  return svg("path", {
    class: "marks",
    d: marks.x.map((value, index) => cross(x.pixel(value), y.pixel(marks.y[index]))).join(""),
  });
}

const swatch = (content) => svg("svg", { class: "swatch", width: 24, height: 12, "aria-hidden": "true" }, content);

export function curveSwatch(curve) {
  const shape =
    curve.style === "points" ? svg("circle", { cx: 12, cy: 6, r: 3 }) : svg("path", { class: "stroke", d: "M0,6H24" });
  return swatch(svg("g", { class: classOf(curve) }, shape));
}

export const marksSwatch = () => swatch(svg("path", { class: "marks", d: cross(12, 6) }));
