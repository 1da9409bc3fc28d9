// The figures and tables that stand under a chart. Each takes a JSON result.

import { html, table } from "../dom.js";
import { brief } from "../numbers.js";

const MOST_SOUNDINGS = 500;

function span({ low, high, closed }) {
  return `${brief(low, 3)} to ${brief(high, 3)}${closed ? "" : " (open)"}`;
}

function soundingsTable(soundings) {
  const row = ({ name, misfit, errors, warnings }) => {
    const remarks = errors?.map(({ message }) => message) ?? warnings.map(({ code }) => code.replaceAll("_", " "));
    return [
      name,
      ...["chi_squared", "rms_percent"].map((each) => misfit && brief(misfit[each], 3)),
      [...new Set(remarks)].join(", "),
    ];
  };
  const rows = soundings.slice(0, MOST_SOUNDINGS).map(row);
  const heading =
    rows.length < soundings.length ? `The first ${rows.length} of ${soundings.length} soundings` : "Soundings";
  return [html("h2", {}, heading), table("Soundings", ["Sounding", "χ² per datum", "RMS misfit (%)", "Remarks"], rows)];
}

export const soundingsSummary = ({ soundings }) => soundings && soundingsTable(soundings);

/** `columns` are those of the method's layer table. */
export const fitSummary = (columns) => (fit) => {
  if (fit.soundings) return soundingsTable(fit.soundings);
  const cell = (layer, index, { name }) => {
    if (layer[name] == null) return name === "thickness" ? "half-space" : "";
    const interval = fit.intervals[index]?.[name];
    return [brief(layer[name]), " ", html("small", {}, interval ? span(interval) : "fixed")];
  };
  const rows = fit.model.layers.map((layer, index) => [
    index + 1,
    ...columns.map((column) => cell(layer, index, column)),
  ]);
  const equivalence = ({ layer, kind, value, interval }) => {
    const known = kind === "conductance" ? "conductance (S)" : "transverse resistance (Ω m²)";
    return html(
      "p",
      {},
      `Of layer ${layer + 1} the data give only the ${known}: ${brief(value, 3)}, from ${span(interval)}.`,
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
  ];
};

export function designSummary({ filter, chosen, reach, reach_j1, assured_reach }) {
  const facts = {
    Points: filter.base.length,
    Spacing: chosen.spacing,
    Shift: chosen.shift,
    "J0 reach (m)": reach,
    "J1 reach (m)": reach_j1,
    "Assured reach (m)": assured_reach,
  };
  const fact = ([name, value]) => value != null && html("div", {}, html("dt", {}, name), html("dd", {}, brief(value)));
  return html("dl", { class: "facts" }, Object.entries(facts).map(fact));
}

/** How a file was read. */
export function readingSummary({ columns }) {
  const hasSheets = columns.some(({ sheet }) => sheet);
  const rows = columns.map(({ sheet, column, header, meaning, unit, note }) => {
    const use = html("span", { class: meaning === "unused" && "quiet" }, meaning.replaceAll("_", " "));
    return [hasSheets ? `${sheet}: ${column}` : column, header, use, unit, note];
  });
  const label = "How the file was read";
  return [html("h2", {}, label), table(label, ["Column", "Header", "Read as", "Unit", "Note"], rows)];
}
