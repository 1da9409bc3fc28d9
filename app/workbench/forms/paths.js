// Dotted paths into a request, as refusals write them.
// A request may have any shape, since it can be typed or come from a link.

/** @import { JsonObject } from "../json.js" */

/**
 * @param {unknown} value
 * @returns {value is JsonObject}
 */
export const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

/** @type {(path: string, outer: string) => boolean} */
export const isWithin = (path, outer) => path === outer || path.startsWith(`${outer}.`);

/**
 * An object or a list: a step of a path is a key of either.
 * @param {unknown} value
 * @returns {value is JsonObject}
 */
const isContainer = (value) => value !== null && typeof value === "object";

/**
 * @param {unknown} body
 * @param {string} path
 */
export function valueAt(body, path) {
  return path.split(".").reduce((node, step) => (isContainer(node) ? node[step] : undefined), body);
}

/**
 * `undefined` removes the field, and any object that this leaves empty.
 * @param {JsonObject} node
 * @param {string} path
 * @param {unknown} value
 */
export function setAt(node, path, value) {
  const [step, ...rest] = path.split(".");
  if (rest.length) {
    const given = node[step];
    const child = isContainer(given) && (!Array.isArray(given) || /^\d+$/.test(rest[0])) ? given : {};
    node[step] = child;
    setAt(child, rest.join("."), value);
    if (!Array.isArray(node) && !Object.keys(child).length) delete node[step];
  } else if (value === undefined) delete node[step];
  else node[step] = JSON.parse(JSON.stringify(value));
}

/**
 * The outermost fields of a request that none of the paths reaches.
 * @param {JsonObject} node
 * @param {string[]} paths
 * @returns {string[]}
 */
export function uncovered(node, paths, prefix = "") {
  return Object.entries(node).flatMap(([name, value]) => {
    const path = prefix + name;
    if (paths.includes(path)) return [];
    const isEntered = isContainer(value) && paths.some((each) => isWithin(each, path));
    return isEntered ? uncovered(value, paths, `${path}.`) : [path];
  });
}
