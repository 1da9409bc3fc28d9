// Dotted paths into a request, as refusals write them.
// A request may have any shape, since it can be typed or come from a link.

export const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

export const isWithin = (path, outer) => path === outer || path.startsWith(`${outer}.`);

export function valueAt(body, path) {
  return path.split(".").reduce((node, step) => (typeof node === "object" ? node?.[step] : undefined), body);
}

/** `undefined` removes the field, and any object that this leaves empty. */
export function setAt(node, path, value) {
  const [step, ...rest] = path.split(".");
  if (rest.length) {
    const fits = isObject(node[step]) || (Array.isArray(node[step]) && /^\d+$/.test(rest[0]));
    if (!fits) node[step] = {};
    setAt(node[step], rest.join("."), value);
    if (!Array.isArray(node) && !Object.keys(node[step]).length) delete node[step];
  } else if (value === undefined) delete node[step];
  else node[step] = structuredClone(value);
}

/** The outermost fields of a request that none of the paths reaches. */
export function unreached(node, paths, prefix = "") {
  return Object.entries(node).flatMap(([name, value]) => {
    const path = prefix + name;
    if (paths.includes(path)) return [];
    const isEntered = value && typeof value === "object" && paths.some((each) => isWithin(each, path));
    return isEntered ? unreached(value, paths, `${path}.`) : [path];
  });
}
