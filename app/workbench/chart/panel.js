// One pair of axes, with what is drawn on it.

import { html, newId, svg } from "../dom.js";
import { drawCurve, drawMarks } from "./curves.js";
import { drawColourBar, drawImage } from "./image.js";
import { addReadout } from "./readout.js";
import { extent, Scale } from "./scale.js";

/** @import { Attributes } from "../dom.js" */
/** @import { Tick } from "./scale.js" */
/** @import { AxisName, Box, Image, Name, Panel, Targets } from "./types.js" */

const MARGIN = { left: 66, right: 16, top: 8, bottom: 44 };
const BAR = { gap: 12, width: 12, labels: 54 };
const TICK_GAP = { x: 66, y: 44 };
// A colour bar needs this much for its label.
const LOWEST_MAP = 110;
const NAMES_HEIGHT = 16;
// The pixels of a label: the width of one letter, and the height.
const [LETTER, LINE] = [7, 12];

/**
 * Its frame, and its axes within that. A map may take less than the room that it is given.
 * @param {Panel} panel
 * @param {{ width: number, height: number }} room
 */
export function layoutOf(panel, room) {
  const box = boxOf(panel, room);
  const x = scaleOf(panel, "x").span(box.left, box.left + box.width);
  // A thin map stands in the middle of a box that is higher than it needs.
  const spare = panel.is_map ? (box.height - box.width * tallnessOf(panel)) / 2 : 0;
  const y = scaleOf(panel, "y").span(box.top + box.height - spare, box.top + spare);
  return { box, x, y };
}

/**
 * @param {Panel} panel
 * @param {{ width: number, height: number }} room
 * @param {Targets} targets
 */
export function drawPanel(panel, room, targets) {
  const { box, x, y } = layoutOf(panel, room);
  const [width, height] = [room.width, box.top + box.height + MARGIN.bottom];
  const clip = newId();
  const content = [
    panel.curves.map((curve) => drawCurve(curve, x, y)),
    panel.marks.map((marks) => drawMarks(marks, x, y)),
  ];
  const drawing = svg(
    "svg",
    { width, height, "aria-hidden": "true" },
    svg("clipPath", { id: clip }, rectangle(box)),
    horizontalAxis(x, box),
    verticalAxis(y, box),
    namesAbove(panel.names ?? [], x, box),
    panel.image && imageWithBar(panel.image, box, x, y),
    svg("g", { "clip-path": `url(#${clip})`, class: panel.image && "over-image" }, content),
    rectangle(box, "frame"),
  );
  const opens = targets.soundings && panel.image?.soundings && ", and Enter opens the sounding there";
  const keys = opens || (targets.readings ? ", and Enter leaves a reading out or takes it back" : "");
  const label = `${panel.y.label} against ${panel.x.label}. The arrow keys read its values${keys}.`;
  const about = { class: panel.is_map ? "plot map" : "plot", tabindex: 0, role: "application", "aria-label": label };
  const plot = html("div", about, drawing);
  addReadout(plot, panel, box, x, y, targets);
  return plot;
}

/**
 * @param {Panel} panel
 * @param {{ width: number, height: number }} room
 * @returns {Box}
 */
function boxOf(panel, room) {
  // The misfits beneath a section leave room for a colour bar too, so that the two line up.
  const right = MARGIN.right + (panel.image || panel.height ? BAR.gap + BAR.width + BAR.labels : 0);
  const top = MARGIN.top + (panel.names ? NAMES_HEIGHT : 0);
  const box = {
    left: MARGIN.left,
    top,
    width: room.width - MARGIN.left - right,
    height: room.height - top - MARGIN.bottom,
  };
  if (!panel.is_map) return box;
  const width = Math.round(Math.min(box.width, box.height / tallnessOf(panel)));
  return { ...box, width, height: Math.max(Math.round(width * tallnessOf(panel)), LOWEST_MAP) };
}

/**
 * A map's height over its width.
 * @param {Panel} panel
 */
function tallnessOf({ x, y }) {
  const [across, up] = [x, y].map(({ limits }) => (limits ? limits[1] - limits[0] : 1));
  return up / across;
}

/**
 * As many as have room.
 * @param {Name[]} names
 * @param {Scale} scale
 * @param {Box} box
 */
function namesAbove(names, scale, box) {
  let taken = -Infinity;
  return names.map(({ text, x: value }) => {
    const [x, half] = [snapToPixel(scale.pixel(value)), (LETTER * (text.length + 1)) / 2];
    if (x - half < taken) return null;
    taken = x + half;
    return [
      svg("path", { class: "frame", d: `M${x},${box.top}v-4` }),
      svg("text", { class: "name", x, y: box.top - 8 }, text),
    ];
  });
}

/**
 * An image fills its panel. Otherwise the axis holds every curve and band, with a margin.
 * @param {Panel} panel
 * @param {AxisName} axis
 */
function scaleOf(panel, axis) {
  const spreads = panel.curves
    .filter(({ band, pin }) => (band ?? "y") === axis && !pin)
    .flatMap(({ low, high }) => [low ?? [], high ?? []]);
  const values = [...[...panel.curves, ...panel.marks].map((each) => each[axis]), ...spreads].flat();
  return new Scale(
    { ...panel[axis], limits: panel[axis].limits ?? (panel.image && extent(panel.image[axis])) },
    values,
  );
}

/**
 * @param {Box} box
 * @param {string} [name]
 */
function rectangle({ left, top, width, height }, name) {
  return svg("rect", { x: left + 0.5, y: top + 0.5, width, height, class: name });
}

/**
 * @param {Tick} tick
 * @param {Attributes} attributes
 */
function tickLabel({ text, power }, attributes) {
  return text && svg("text", { class: "tick", ...attributes }, text, power && svg("tspan", { dy: -5 }, power));
}

/** @type {(tick: Tick, d: string) => SVGElement} */
const gridLine = (tick, d) => svg("path", { class: tick.text ? "grid" : "grid minor", d });
/** @param {number} pixel */
const snapToPixel = (pixel) => Math.round(pixel) + 0.5;

/**
 * @param {Scale} scale
 * @param {Box} box
 */
function horizontalAxis(scale, box) {
  const bottom = box.top + box.height;
  let taken = -Infinity;
  const ticks = scale.ticks(TICK_GAP.x).map((tick) => {
    const x = snapToPixel(scale.pixel(tick.value));
    // A narrow map has no room for all of its long coordinates.
    const half = (LETTER * (tick.text?.length ?? 0)) / 2;
    const hasRoom = half > 0 && x - half > taken;
    if (hasRoom) taken = x + half;
    return [
      gridLine(tick, `M${x},${box.top}V${bottom}`),
      hasRoom && tickLabel(tick, { x, y: bottom + 17, "text-anchor": "middle" }),
    ];
  });
  return [ticks, svg("text", { class: "label", x: box.left + box.width / 2, y: bottom + 37 }, scale.about.label)];
}

/**
 * @param {Scale} scale
 * @param {Box} box
 */
function verticalAxis(scale, box) {
  let taken = Infinity;
  const ticks = scale.ticks(TICK_GAP.y).map((tick) => {
    const y = snapToPixel(scale.pixel(tick.value));
    const hasRoom = Boolean(tick.text) && Math.abs(y - taken) >= LINE;
    if (hasRoom) taken = y;
    return [
      gridLine(tick, `M${box.left},${y}h${box.width}`),
      hasRoom && tickLabel(tick, { x: box.left - 6, y: y + 4, "text-anchor": "end" }),
    ];
  });
  return [ticks, verticalLabel(scale.about.label, 13, box)];
}

/**
 * @param {string} label
 * @param {number} x
 * @param {Box} box
 */
function verticalLabel(label, x, box) {
  return svg("text", { class: "label", transform: `translate(${x},${box.top + box.height / 2}) rotate(-90)` }, label);
}

/**
 * @param {Image} image
 * @param {Box} box
 * @param {Scale} x
 * @param {Scale} y
 */
function imageWithBar(image, box, x, y) {
  const values = image.values.flat().filter((value) => value !== null);
  const colours = new Scale({ ...image.scale, limits: image.scale.limits ?? extent(values) }, []).span(
    box.top + box.height,
    box.top,
  );
  const bar = { ...box, left: box.left + box.width + BAR.gap, width: BAR.width };
  const edge = bar.left + bar.width;
  const ticks = colours
    .ticks(TICK_GAP.y)
    .map((tick) => tickLabel(tick, { x: edge + 5, y: colours.pixel(tick.value) + 4 }));
  return [
    drawImage(image, box, x, y, colours),
    drawColourBar(bar),
    ticks,
    verticalLabel(image.scale.label, edge + BAR.labels + 8, box),
  ];
}
