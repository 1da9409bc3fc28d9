// What several methods share.

import { axis, choice, either, flag, layers, list, number, numbers, range, section } from "../forms/fields.js";
import { valueAt } from "../forms/paths.js";
import { rounded } from "../numbers.js";

/** @import { Fit } from "../api/types.js" */
/** @import { EitherField, Field } from "../forms/types.js" */
/** @import { JsonObject } from "../json.js" */
/** @import { ByHandStep, NextStep } from "./types.js" */

const THICKNESS = { name: "thickness", label: "Thickness", unit: "m" };
const RESISTIVITY = { name: "resistivity", label: "Resistivity", unit: "Ω m" };
const ANISOTROPY = { name: "anisotropy", label: "Anisotropy", unit: "√(ρv/ρh)" };
/** @type {[number, string][]} */
const COUNTS = [1, 2, 3, 4, 5, 6, 7, 8].map((count) => [count, String(count)]);

/** @type {[layers: number | string, label: string][]} */
export const LAYER_CHOICES = [["auto", "The fewest that fit"], ["smooth", "A smooth model"], ...COUNTS];

export const FITTED = [THICKNESS, RESISTIVITY];

/** @param {Field[]} more */
export function earth(...more) {
  const table = layers("model.layers", [THICKNESS, RESISTIVITY, ANISOTROPY], { warnings: ["displacement_currents"] });
  return section("Earth", [table, ...more], { path: "model" });
}

/** @param {Field[]} more */
export function accuracy(...more) {
  const tolerances = [
    number("rtol", "Relative tolerance", { warnings: ["accuracy"] }),
    number("atol", "Absolute tolerance"),
  ];
  return section("Accuracy", [...tolerances, ...more], { folded: true });
}

/**
 * A waveform and its times or gates, whose paths begin with `prefix`.
 * @param {string} prefix
 * @returns {Field[]}
 */
export function timing(prefix) {
  const [times, gates] = [`${prefix}times`, `${prefix}gates`];
  return [
    list(`${prefix}waveform.times`, "Waveform's times (s)", { blank: "switched off at zero" }),
    list(`${prefix}waveform.currents`, "Its currents"),
    number(`${prefix}waveform.base_frequency`, "Base frequency (Hz)", { blank: "one pulse" }),
    either("Readings", [
      { label: "Instants", start: { [times]: range(1e-5, 1e-3, 21, "log") }, fields: [axis(times, "Times (s)")] },
      {
        label: "Means over gates",
        start: { [gates]: { start: range(1e-5, 1e-3, 21, "log"), end: range(1.25e-5, 1.25e-3, 21, "log") } },
        fields: [axis(`${gates}.start`, "Gates open (s)"), axis(`${gates}.end`, "Gates close (s)")],
      },
    ]),
  ];
}

/** @param {Field[]} errors Any that follow the relative one. */
export function fitting(...errors) {
  return [
    choice("layers", "Layers", {
      choices: LAYER_CHOICES,
      warnings: ["spare_layer"],
      wide: true,
    }),
    numbers("relative_error", "Relative error (0.03 is 3 %)", { warnings: ["assumed_error", "poor_fit"] }),
    ...errors,
    flag("robust", "Leave out outliers", { warnings: ["outliers"] }),
  ];
}

/** @param {Field[]} more */
export const inversion = (...more) =>
  section("Inversion", [...fitting(numbers("absolute_error", "Absolute error")), ...more]);

/** What a file of close soundings starts with. */
export const TIED = { lateral: { changes: "smooth" } };

const STRENGTH = [number("lateral.strength", "Strength of the ties", { blank: "from the data" })];

/** @type {(type: string, label: string) => EitherField["forms"][number]} */
function tied(type, label) {
  /** @param {JsonObject} body */
  const isChosen = (body) => valueAt(body, "lateral.changes") === type;
  return { label, type, fields: STRENGTH, start: { lateral: { changes: type } }, isChosen };
}

/** @type {EitherField} */
const NEIGHBOURS = {
  kind: "either",
  path: "lateral.changes",
  label: "Neighbouring soundings",
  forms: [
    { label: "Each inverted by itself", fields: [], start: { lateral: undefined }, isChosen: (body) => !body.lateral },
    tied("smooth", "Tied, with smooth changes"),
    tied("sharp", "Tied, with sharp changes"),
  ],
};

/** @param {Field[]} more */
export const survey = (...more) => section("Survey", [NEIGHBOURS, ...more], { ofSurvey: true, path: "lateral" });

/**
 * The greatest of some numbers, or of lists of them.
 * @param {unknown[]} values
 */
export const greatest = (...values) => Math.max(0, ...values.flat().filter((each) => typeof each === "number"));

/**
 * A fitted model, with the digits that a table has room for.
 * @param {Fit["model"]} model
 * @returns {Fit["model"]}
 */
function editable(model) {
  return JSON.parse(JSON.stringify(model), (_, value) => (typeof value === "number" ? rounded(value, 4) : value));
}

/**
 * The step from a fit to the forward task, with the fit pinned there. `rest` gives the rest of that request.
 * @param {string} to
 * @param {(fit: JsonObject, request: JsonObject) => JsonObject} rest
 * @returns {NextStep}
 */
export function editModel(to, rest) {
  /** @type {(fit: Fit, request: JsonObject) => JsonObject} */
  const toRequest = (fit, request) => ({ model: editable(fit.model), ...rest(fit, request) });
  return { ...BY_HAND, to, toRequest, pin: "Fit" };
}

/** @type {ByHandStep} */
export const BY_HAND = { label: "Edit this model" };

/**
 * The same step for an earth, which is edited beside its data first.
 * @type {(...step: Parameters<typeof editModel>) => ByHandStep}
 */
export const byHand = (to, rest) => ({ ...BY_HAND, forward: { ...editModel(to, rest), label: "Model it forward" } });
