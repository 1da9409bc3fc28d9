import { byType, choice, each, flag, json, list, number, section } from "../forms/fields.js";
import { valueAt } from "../forms/paths.js";
import { accuracy, earth, timing } from "./shared.js";

/** @import { EitherField, Field } from "../forms/types.js" */
/** @import { Method } from "./types.js" */

const SQUARE = [[-20, -20], [20, -20], [20, 20], [-20, 20]];

/** @param {string} path */
function transmitter(path) {
  const height = number(`${path}.height`, "Height (m)");
  return byType(path, "Transmitter", {
    circle: { label: "Circular loop", start: { radius: 20 }, fields: [number(`${path}.radius`, "Radius (m)"), height] },
    polygon: {
      label: "Square or polygonal loop",
      start: { points: SQUARE },
      fields: [json(`${path}.points`, "Corners, as [[x, y], …] (m)"), height],
    },
    dipole: { label: "Dipole", start: { height: 30 }, fields: [height] },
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
    choice(`${path}.component`, "Component"),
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
  ],
};
