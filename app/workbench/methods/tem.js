import { byType, choice, each, flag, json, list, number, section } from "../forms/fields.js";
import { isObject, valueAt } from "../forms/paths.js";
import { rounded } from "../numbers.js";
import { fitSummary } from "../results/summaries.js";
import { accuracy, byHand, earth, FITTED, inversion, survey, timing } from "./shared.js";

/** @import { EitherField, Field } from "../forms/types.js" */
/** @import { JsonObject } from "../json.js" */
/** @import { Method } from "./types.js" */

const SQUARE = [[-20, -20], [20, -20], [20, 20], [-20, 20]];

/** @param {string} path */
function transmitter(path) {
  const height = number(`${path}.height`, "Height (m)");
  // It fills its row, or the receiver's inputs would move up beside it.
  const alone = { ...height, wide: true };
  return byType(path, "Transmitter", {
    circle: { label: "Circular loop", start: { radius: 20 }, fields: [number(`${path}.radius`, "Radius (m)"), height] },
    polygon: {
      label: "Square or polygonal loop",
      start: { points: SQUARE },
      fields: [json(`${path}.points`, "Corners, as [[x, y], …] (m)"), alone],
    },
    dipole: { label: "Dipole", start: { height: 30 }, fields: [alone] },
  });
}

/**
 * @param {string} path
 * @returns {EitherField}
 */
function receiver(path) {
  const coil = [
    list(`${path}.offset`, "Its x, y (m)", { wide: false }),
    number(`${path}.height`, "Its height (m)", { blank: "the same" }),
    choice(`${path}.component`, "Component", { wide: true }),
  ];
  /** @param {unknown} body */
  const isCoincident = (body) => valueAt(body, path) === "coincident";
  return {
    kind: "either",
    path,
    label: "Receiver",
    forms: [
      { label: "A coil", fields: coil, start: { [path]: undefined }, isChosen: (body) => !isCoincident(body) },
      { label: "The loop itself", fields: [], start: { [path]: "coincident" }, isChosen: isCoincident },
    ],
  };
}

/** @type {(path: string) => Field[]} */
const system = (path) => [
  transmitter(`${path}.transmitter`),
  receiver(`${path}.receiver`),
  ...timing(`${path}.`),
  json(`${path}.filters`, 'Filters, as [{"cutoff": Hz}, …]'),
  choice(`${path}.quantity`, "Quantity", { choices: [["voltage", "−dB/dt"], ["b", "B"]] }),
  choice(`${path}.per`, "For unit"),
];

const SYSTEMS = each("system", "System", system);

// A decay senses ground this wide (m) at least, whatever its loop.
const FOOTPRINT = 30;

/**
 * The systems of a request, at the height that was given or that its fit found.
 * @param {JsonObject} fit
 * @param {JsonObject} request
 */
function fittedSystems(fit, request) {
  const systems = structuredClone([request.system].flat());
  const first = Number(valueAt(systems[0], "transmitter.height") ?? 0);
  const lift = Number(valueAt(fit, "height.value.0") ?? request.height ?? first) - first;
  for (const each of lift ? systems : []) {
    const [loop, coil] = ["transmitter", "receiver"].map((part) => valueAt(each, part));
    if (isObject(loop)) loop.height = rounded(Number(loop.height ?? 0) + lift, 6);
    if (isObject(coil) && coil.height != null) coil.height = rounded(Number(coil.height) + lift, 6);
  }
  return systems.length === 1 ? systems[0] : systems;
}

/** @type {Method} */
export default {
  title: "TEM",
  tasks: [
    {
      title: "Decay",
      route: "/v1/tem/forward",
      sections: [
        earth(),
        section("Instrument", [SYSTEMS], { path: "system", warnings: ["time_units"] }),
        accuracy(flag("primary", "Also the primary field, and ppm")),
      ],
    },
    {
      title: "Invert a sounding",
      route: "/v1/tem/invert",
      action: "Invert",
      reader: {
        route: "/v1/tem/read",
        kinds: "USF, TEM-FAST, Zonge AVG or a table. Drop a survey with its .gex, .stm or .dfn",
        usual: ["ramp", "time_zero", "first_time", "last_time", "relative_error", "crs"],
        footprint: (sounding) => FOOTPRINT + Number(sounding.height ?? 0),
      },
      sections: [
        inversion(
          number("height_error", "Error of the height (m)", { blank: "exact" }),
          flag("polarisable", "Fit one layer's polarisation"),
        ),
        survey(),
        section("Data", [list("response", "Readings"), number("height", "Height (m)", { blank: "the system's" })], {
          measured: true,
        }),
        section("Instrument", [SYSTEMS], { path: "system", measured: true, folded: true }),
      ],
      summary: fitSummary(FITTED),
      next: byHand("/v1/tem/forward", (fit, request) => ({ system: fittedSystems(fit, request) })),
    },
  ],
};
