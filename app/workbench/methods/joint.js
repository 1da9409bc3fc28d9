import { flag, json, section } from "../forms/fields.js";
import { fitSummary } from "../results/summaries.js";
import { BY_HAND, FITTED, fitting, survey } from "./shared.js";

/** @import { Method } from "./types.js" */

const PARTS = { resistivity: "Resistivity", loops: "Loops", tem: "TEM", csem: "CSEM" };

/** @type {Method} */
export default {
  title: "Joint",
  tasks: [
    {
      title: "Invert together",
      route: "/v1/joint/invert",
      action: "Invert",
      reader: {
        route: "/v1/joint/read",
        kinds: "Drop the files of two or three methods together",
        usual: ["pick", "methods"],
      },
      sections: [
        section("Inversion", [
          ...fitting(),
          flag("static_shift", "Fit a static shift of the resistivity data", { warnings: ["methods_disagree"] }),
          flag("anisotropy", "Fit one anisotropy for all the layers"),
        ]),
        survey(),
        section(
          "Data",
          Object.entries(PARTS).map(([name, title]) => json(name, `${title}, as its own inversion takes it`)),
          { measured: true },
        ),
      ],
      summary: fitSummary(FITTED, PARTS),
      next: BY_HAND,
    },
  ],
};
