// The models of schemas/chart.py, which describes each field. Types only: the browser never loads this file.

/** @import { Misfit, Notice } from "../api/types.js" */

/** @typedef {(number | null)[]} Points */
/** @typedef {"x" | "y"} AxisName */
/** @typedef {{ label: string, log: boolean, reversed: boolean, limits?: [number, number] | null }} Axis */

/**
 * @typedef {object} Curve
 * @property {string | null} [label]
 * @property {Points} x
 * @property {Points} y
 * @property {"line" | "dashed" | "points"} style
 * @property {number | null} [colour]
 * @property {Points | null} [low]
 * @property {Points | null} [high]
 * @property {AxisName} [band]
 * @property {number[]} [readings]
 * @property {number} [pin] The page's own: the number of the pin that the curve comes from.
 */

/** @typedef {{ label: string, x: number[], y: number[] }} Marks */
/** @typedef {{ text: string, x: number }} Name */
/** @typedef {{ option: string, label: string, values: string[], chosen?: string }} Choice */

/**
 * @typedef {object} Image
 * @property {number[]} x
 * @property {number[]} y
 * @property {Points[]} values
 * @property {Axis} scale
 * @property {boolean[][]} [faded]
 * @property {number[][]} [soundings]
 */

/**
 * @typedef {object} Panel
 * @property {string | null} [title]
 * @property {Axis} x
 * @property {Axis} y
 * @property {Curve[]} curves
 * @property {Marks[]} marks
 * @property {Image | null} [image]
 * @property {Name[]} [names]
 * @property {number} [height]
 * @property {boolean} [is_map]
 */

/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {string | null} [note]
 * @property {Panel[]} panels
 * @property {number} columns
 * @property {Choice[]} [choices]
 * @property {Misfit} [misfit]
 * @property {Notice[]} warnings
 */

/**
 * The page's own: what to call the soundings of an image, and how to open one.
 * @typedef {{ nameOf: (index: number) => string, open: (index: number) => void }} Soundings
 */

/**
 * The page's own: whether a reading is left out of the fit, and how to change that.
 * @typedef {{ isLeftOut: (index: number) => boolean, toggle: (index: number) => void }} Readings
 */

/** @typedef {{ soundings?: Soundings, readings?: Readings }} Targets What a click or Enter acts on. */

/** @typedef {{ left: number, top: number }} Position In pixels, from the top left corner of a panel. */
/** @typedef {Position & { width: number, height: number }} Box */

export {};
