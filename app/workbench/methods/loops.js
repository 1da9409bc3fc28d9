import { axis, choice, either, flag, list, number, numbers, section, text } from "../forms/fields.js";
import { valueAt } from "../forms/paths.js";
import { rounded } from "../numbers.js";
import { fitSummary } from "../results/summaries.js";
import { accuracy, byHand, earth, FITTED, greatest, inversion, survey } from "./shared.js";

/** @import { Choice } from "../forms/types.js" */
/** @import { JsonObject } from "../json.js" */
/** @import { Method } from "./types.js" */

/** @type {Choice[]} */
const ORIENTATIONS = [
  ["hcp", "Horizontal coplanar (HCP)"],
  ["vcp", "Vertical coplanar (VCP)"],
  ["vcx", "Vertical coaxial (VCX)"],
  ["prp", "Perpendicular (PRP)"],
];

const COILS = [
  choice("coils.orientation", "Orientation", { choices: ORIENTATIONS, wide: true }),
  axis("coils.frequency", "Frequency (Hz)"),
  axis("coils.separation", "Separation (m)"),
  numbers("coils.height", "Height (m)", { blank: "0" }),
  numbers("coils.receiver_height", "Receiver's height (m)", { blank: "the same" }),
];

const READINGS = either("Measured", [
  {
    label: "Secondary field",
    start: { secondary: { re: [], im: [] } },
    fields: [list("secondary.re", "In-phase (ratio)"), list("secondary.im", "Quadrature (ratio)")],
  },
  {
    label: "Apparent conductivity",
    start: { apparent_conductivity: [] },
    fields: [list("apparent_conductivity", "Apparent conductivity (S/m)")],
  },
]);

/**
 * A response repeats each value for every reading. One that they all share is easier to edit as one.
 * @param {unknown} coils
 */
function compact(coils) {
  /** @param {[string, unknown]} entry */
  const shared = ([name, values]) => [name, new Set([values].flat()).size === 1 ? [values].flat()[0] : values];
  return Object.fromEntries(Object.entries(coils ?? {}).map(shared));
}

/**
 * A fit's coils, at the height that it found if it looked for one.
 * @param {JsonObject} fit
 */
function fittedCoils(fit) {
  const fitted = valueAt(fit, "height.value.0");
  if (typeof fitted !== "number") return fit.coils;
  const lift = fitted - Number([valueAt(fit, "coils.height")].flat()[0]);
  /** @param {unknown} heights */
  const lifted = (heights) => [heights].flat().map((each) => rounded(Math.max(Number(each) + lift, 0), 6));
  const entries = Object.entries(fit.coils ?? {});
  return Object.fromEntries(entries.map(([name, values]) => [name, name.endsWith("height") ? lifted(values) : values]));
}

/** @type {Method} */
export default {
  title: "Loops",
  tasks: [
    {
      title: "Coupling",
      route: "/v1/loops/forward",
      overrides: { "coils.frequency.count": 64 },
      sections: [
        earth(),
        section("Coils", COILS, { path: "coils" }),
        accuracy(
          choice("domain", "Domain"),
          text("filter", "Filter", { blank: "automatic" }),
          flag("adaptive", "Adaptive filter"),
        ),
      ],
    },
    {
      title: "Invert a sounding",
      route: "/v1/loops/invert",
      action: "Invert",
      reader: {
        route: "/v1/loops/read",
        usual: ["instrument", "unit", "frequency", "height", "orientation", "separation", "undo_calibration", "crs"],
        footprint: (sounding) =>
          greatest(valueAt(sounding, "coils.separation")) + greatest(valueAt(sounding, "coils.height")),
      },
      sections: [
        inversion(number("height_error", "Error of the height (m)", { blank: "exact" })),
        survey(
          flag("calibrate", "Fit each coil's gain and offset", { warnings: ["coil_offset", "calibration_trade_off"] }),
        ),
        section("Data", [...COILS, READINGS], { path: "coils", measured: true }),
      ],
      summary: fitSummary(FITTED),
      next: byHand("/v1/loops/forward", (fit) => ({ coils: compact(fittedCoils(fit)) })),
    },
  ],
};
