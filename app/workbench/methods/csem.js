import { axis, byType, json, list, number, numbers, section, several, text } from "../forms/fields.js";
import { fitSummary } from "../results/summaries.js";
import { accuracy, byHand, earth, FITTED, inversion, survey, timing } from "./shared.js";

/** @import { Method } from "./types.js" */

const DIPOLE = {
  start: { position: [0, 0, 0] },
  fields: [
    list("source.position", "x, y, z (m)"),
    number("source.azimuth", "Azimuth (°)"),
    number("source.dip", "Dip (°)"),
  ],
};

const SOURCE_TYPE =
    byType("source", "Type", {
      electric: { label: "Electric dipole", ...DIPOLE },
      magnetic: { label: "Magnetic dipole", ...DIPOLE },
      wire: {
        label: "Wire or loop",
        start: {
          points: [
            [-100, 0, 0],
            [100, 0, 0],
          ],
        },
        fields: [json("source.points", "Corners, as [[x, y, z], …] (m)")],
      },
    });
const SOURCE = section("Source", [SOURCE_TYPE, axis("frequencies", "Frequencies (Hz)")], { path: "source" });
const EARTH = earth(number("model.above.resistivity", "Resistivity above the layers (Ω m)", { blank: "air", wide: true }));

const RECEIVERS = [
  axis("receivers.x", "x (m)"),
  numbers("receivers.y", "y (m)"),
  numbers("receivers.z", "Depth z (m)"),
];
const COMPONENTS = several("components", "Components", { choices: ["ex", "ey", "ez", "hx", "hy", "hz"] });

/** @type {Method} */
export default {
  title: "CSEM",
  tasks: [
    {
      title: "Fields",
      route: "/v1/csem/forward",
      overrides: { "receivers.x.count": 57 },
      sections: [
        EARTH,
        SOURCE,
        section("Receivers", [...RECEIVERS, COMPONENTS], { path: "receivers" }),
        accuracy(text("filter", "Filter", { blank: "automatic" })),
      ],
    },
    {
      title: "Transient",
      route: "/v1/csem/transient",
      sections: [
        EARTH,
        section("Source", [SOURCE_TYPE, ...timing("")], { path: "source" }),
        section("Receivers", [...RECEIVERS, COMPONENTS], { path: "receivers" }),
        accuracy(),
      ],
    },
    {
      title: "Invert fields",
      route: "/v1/csem/invert",
      action: "Invert",
      sections: [
        inversion(json("overburden", "Known layers on top, such as the sea")),
        survey(),
        SOURCE,
        section("Data", [...RECEIVERS, json("fields", "Fields, as [frequency][receiver]")], { path: "receivers" }),
      ],
      summary: fitSummary(FITTED),
      next: byHand("/v1/csem/forward", (_, { source, receivers, frequencies, fields }) => {
        return { source, receivers, frequencies, components: Object.keys(fields ?? {}) };
      }),
    },
  ],
};
