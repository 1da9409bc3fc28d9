// The figures and tables that stand under a chart. Each takes a JSON result.

import { button, html, table } from "../dom.js";
import { between, brief, digitsFor } from "../numbers.js";
import { reworded } from "../wording.js";

/** @import { Calibration, Computed, Design, Equivalence, Fit, Interval, ManySoundings, Reading } from "../api/types.js" */
/** @import { Child } from "../dom.js" */
/** @import { Column } from "../forms/types.js" */

/** @typedef {(index: number) => void} Opener */

const MOST_SOUNDINGS = 500;
// A fit's table has these where they were free.
const PROPERTIES = [
  { name: "anisotropy", label: "Anisotropy", unit: "√(ρv/ρh)" },
  { name: "chargeability", label: "Chargeability", unit: "0 to 1" },
  { name: "time_constant", label: "Time constant", unit: "s" },
  { name: "exponent", label: "Exponent", unit: "0 to 1" },
];
/** @type {Record<string, string>} */
const GEOMETRY = {
  source_height: "Source's height (m)",
  receiver_height: "Receivers' heights (m)",
  water_speed: "Water's speed (m/s)",
  range_offset: "Offset of the ranges (m)",
  source_strength: "Source's strength: real, imaginary",
};

/** @param {Interval} interval */
function span({ low, high, closed }) {
  return `${between(low, high, 3)}${closed ? "" : " (open)"}`;
}

/**
 * With as many digits as its interval, so that it is seen to lie within that.
 * @type {(value: number, interval: Interval | undefined, fewest: number) => string}
 */
const within = (value, interval, fewest) => brief(value, interval ? digitsFor(interval.low, interval.high, fewest) : fewest);

/** @type {(sounding: { name?: string | null } | undefined, index: number) => string} */
export const nameOfSounding = (sounding, index) => sounding?.name || `Sounding ${index + 1}`;

/** @param {Record<string, number | null | undefined>} values */
function facts(values) {
  /** @param {[string, number | null | undefined]} fact */
  const fact = ([name, value]) => value != null && html("div", {}, html("dt", {}, name), html("dd", {}, brief(value)));
  return html("dl", { class: "facts" }, Object.entries(values).map(fact));
}

/**
 * With `open`, the name of a fitted sounding leads to its own picture.
 * @param {ManySoundings} result
 * @param {(index: number) => void} [open]
 */
function soundingsTable({ soundings, lateral }, open) {
  const rows = soundings.slice(0, MOST_SOUNDINGS).map((sounding, index) => {
    const { misfit, errors } = sounding;
    const remarks = sounding.errors
      ? sounding.errors.map(({ message }) => reworded(message))
      : sounding.warnings.map(({ code }) => code.replaceAll("_", " "));
    if (lateral?.down_weighted.includes(index)) remarks.unshift("down weighted");
    const misfits = [misfit?.chi_squared, misfit?.rms_percent].map((value) => value != null && brief(value, 3));
    const name = nameOfSounding(sounding, index);
    // Left out of the order of tabs, which hundreds of them would block. The chart and Next reach each by keyboard.
    const link = open && !errors && button(name, () => open(index), { class: "link", tabindex: -1 });
    return [link || name, ...misfits, [...new Set(remarks)].join(", ")];
  });
  const heading =
    rows.length < soundings.length ? `The first ${rows.length} of ${soundings.length} soundings` : "Soundings";
  return [html("h2", {}, heading), table("Soundings", ["Sounding", "χ² per datum", "RMS misfit (%)", "Remarks"], rows)];
}

/** @param {Partial<ManySoundings> & { geometry?: Record<string, Computed> }} result */
export function estimateSummary({ soundings, geometry }) {
  if (soundings) return soundingsTable({ soundings });
  const uncertain = Object.entries(geometry ?? {}).filter(([, { error }]) => error.some(Boolean));
  const rows = uncertain.map(([name, { value, re, im, error }]) => {
    const ends = [Math.min, Math.max].map((pick) => brief(value?.reduce((a, b) => pick(a, b)) ?? 0, 6));
    const found = re && im ? `${brief(re[0])}, ${brief(im[0])}` : [...new Set(ends)].join(" to ");
    return [GEOMETRY[name], found, brief(error.reduce((a, b) => Math.max(a, b)), 2)];
  });
  return rows.length > 0 && [html("h2", {}, "Geometry"), table("Geometry", ["Quantity", "Found", "Largest error"], rows)];
}

/** @type {(array: Computed, index: number, factor?: number) => string} */
function withError({ value, re, im, error }, index, factor = 1) {
  const parts = [value ?? re, im].flatMap((part) => (part ? brief(factor * part[index], 3) : []));
  return `${parts.join(", ")} ± ${brief(factor * error[index], 2)}`;
}

/** @param {Calibration} calibration */
function calibrationTable({ orientation, separation, frequency, gain, offset }) {
  const [offsets, factor] = offset.re ? ["Offset: in-phase, quadrature (ppm)", 1e6] : ["Offset (mS/m)", 1e3];
  const rows = orientation.map((each, index) => [
    `${each.toUpperCase()} ${brief(separation[index])} m, ${brief(frequency[index], 6)} Hz`,
    withError(gain, index),
    withError(offset, index, factor),
  ]);
  return [html("h2", {}, "Calibration"), table("Calibration", ["Coils", "Gain", offsets], rows)];
}

/** @type {(result: ManySoundings, open: (index: number) => void) => Child} */
function surveySummary(result, open) {
  const { lateral, calibration } = result;
  const strengths = lateral && {
    "Lateral strength": lateral.strength,
    "Strength on depths": lateral.depth_strength,
    "Vertical strength": lateral.vertical_strength,
    "Usual spacing (m)": lateral.spacing,
  };
  const parts = [
    strengths && facts(strengths),
    calibration && calibrationTable(calibration),
    soundingsTable(result, open),
  ];
  return parts.map((part) => part && html("section", {}, part));
}

/** @type {(fit: Fit, parts: Record<string, string>) => Child} */
function partsTable(fit, parts) {
  const rows = Object.entries(parts).flatMap(([name, title]) => {
    /** @type {{ misfit: { chi_squared: number, rms_percent: number }, static_shift?: Computed } | undefined} */
    const part = Object(fit)[name];
    if (!part) return [];
    const shift = part.static_shift ? withError(part.static_shift, 0) : "";
    return [[title, brief(part.misfit.chi_squared, 3), brief(part.misfit.rms_percent, 3), shift]];
  });
  return [html("h2", {}, "Methods"), table("Methods", ["Method", "χ² per datum", "RMS misfit (%)", "Static shift"], rows)];
}

/**
 * `usual` are the columns of the method's layer table. `parts` has the titles of a joint fit's methods.
 * @type {(usual: Column[], parts?: Record<string, string>) => (fit: Fit | ManySoundings, open: Opener) => Child}
 */
export const fitSummary = (usual, parts) => (fit, open) => {
  if ("soundings" in fit) return surveySummary(fit, open);
  const columns = [...usual, ...PROPERTIES.filter(({ name }) => fit.intervals.some((each) => name in each))];
  /** @type {(index: number, column: Column) => Child} */
  const cell = (index, { name }) => {
    const layer = fit.model.layers[index];
    const value = layer[name] ?? Object(layer.cole_cole)[name];
    if (value == null) return name === "thickness" ? "half-space" : "";
    const interval = fit.intervals[index]?.[name];
    return [within(value, interval, 4), " ", html("small", {}, interval ? span(interval) : "fixed")];
  };
  const rows = fit.model.layers.map((_, index) => [index + 1, ...columns.map((column) => cell(index, column))]);
  /** @param {Equivalence} equivalence */
  const equivalence = ({ layer, kind, value, interval }) => {
    const known = kind === "conductance" ? "conductance (S)" : "transverse resistance (Ω m²)";
    return html(
      "p",
      {},
      `Of layer ${layer + 1} the data give only the ${known}: ${within(value, interval, 3)}, from ${span(interval)}.`,
    );
  };
  return [
    html("h2", {}, "Fitted model"),
    table("Fitted model", ["Layer", ...columns.map(({ label, unit }) => `${label} (${unit})`)], rows),
    html(
      "p",
      { class: "quiet" },
      "Beside each value is its 95 % interval. An open one ends at a bound of the search, and not at the data.",
    ),
    fit.equivalences?.map(equivalence),
    parts && partsTable(fit, parts),
    fit.height && html("p", {}, `The fitted height is ${withError(fit.height, 0)} m.`),
  ];
};

/** @param {Design} design */
export function designSummary({ filter, chosen, reach, reach_j1, assured_reach }) {
  return facts({
    Points: filter.base.length,
    Spacing: chosen.spacing,
    Shift: chosen.shift,
    "J0 reach (m)": reach,
    "J1 reach (m)": reach_j1,
    "Assured reach (m)": assured_reach,
  });
}

/**
 * How a file was read.
 * @param {Reading} reading
 */
export function readingSummary({ columns, conventions }) {
  const rows = columns.map(({ file, sheet, column, header, meaning, unit, note }) => {
    const use = html("span", { class: meaning === "unused" && "quiet" }, meaning.replaceAll("_", " "));
    return [[file, sheet, column].filter(Boolean).join(": "), header, use, unit, note];
  });
  const label = "How the file was read";
  const taken = conventions?.map(({ file, format, normalisation, time_zero }) =>
    html("p", {}, `${file ? `${file}: ` : ""}${format}. Normalisation: ${normalisation}. Time zero: ${time_zero}.`),
  );
  return [html("h2", {}, label), taken, table(label, ["Column", "Header", "Read as", "Unit", "Note"], rows)];
}
