import { axis, byType, choice, either, flag, json, list, numbers, range, section, text } from "../forms/fields.js";
import { valueAt } from "../forms/paths.js";
import { fitSummary } from "../results/summaries.js";
import { accuracy, byHand, earth, FITTED, greatest, inversion, survey } from "./shared.js";

/** @import { Method } from "./types.js" */

const SPACINGS = range(1, 1000, 31, "log");
const EQUAL = { start: { a: SPACINGS }, fields: [axis("array.a", "Spacing a (m)")] };
const DIPOLES = {
  start: { a: 10, n: range(1, 20, 20) },
  fields: [axis("array.n", "Multiple n"), numbers("array.a", "Dipole length a (m)")],
};

const ARRAY = byType("array", "Array", {
  schlumberger: {
    label: "Schlumberger",
    start: { ab2: SPACINGS },
    fields: [axis("array.ab2", "AB/2 (m)"), numbers("array.mn2", "MN/2 (m)", { blank: "the ideal limit", wide: true })],
  },
  wenner: { label: "Wenner", ...EQUAL },
  pole_pole: { label: "Pole-pole", ...EQUAL },
  dipole_dipole: { label: "Dipole-dipole", ...DIPOLES },
  pole_dipole: { label: "Pole-dipole", ...DIPOLES },
  ideal_dipole: {
    label: "Ideal dipole",
    start: { r: SPACINGS, c: 0.5 },
    fields: [axis("array.r", "Distance r (m)"), numbers("array.c", "Coefficient c")],
  },
  electrodes: {
    label: "Electrodes anywhere",
    start: {
      a: [[0, 0]],
      m: [
        [10, 0],
        [30, 0],
        [100, 0],
      ],
    },
    fields: [..."abmn"].map((name) => json(`array.${name}`, `${name.toUpperCase()}, as [[x, y], …] (m)`)),
  },
});

const READINGS = either("Measured", [
  {
    label: "Apparent resistivity",
    start: { apparent_resistivity: [] },
    fields: [list("apparent_resistivity", "Apparent resistivity (Ω m)")],
  },
  { label: "Resistance", start: { resistance: [] }, fields: [list("resistance", "V/I (Ω)")] },
]);

/** @type {Method} */
export default {
  title: "Resistivity",
  tasks: [
    {
      title: "Sounding curve",
      route: "/v1/resistivity/forward",
      overrides: { "array.ab2.count": 46 },
      sections: [
        earth(),
        section("Survey", [ARRAY], { path: "array" }),
        accuracy(
          choice("domain", "Domain"),
          text("filter", "Filter", { blank: "automatic" }),
          flag("adaptive", "Adaptive filter"),
        ),
      ],
    },
    {
      title: "Invert a sounding",
      route: "/v1/resistivity/invert",
      action: "Invert",
      reader: {
        route: "/v1/resistivity/read",
        usual: ["array", "length_unit"],
        footprint: (sounding) => greatest(valueAt(sounding, "array.ab2"), valueAt(sounding, "array.a")) / 2,
      },
      sections: [
        inversion(flag("correct_segments", "Correct the steps between MN segments")),
        survey(),
        section("Data", [ARRAY, READINGS], { path: "array", measured: true }),
      ],
      summary: fitSummary(FITTED),
      next: byHand("/v1/resistivity/forward", ({ array }) => ({ array })),
    },
  ],
};
