// A task's state in the address's fragment, which a browser never sends: #resistivity/forward/STATE.

import { isObject } from "./forms/paths.js";
import { TASKS } from "./methods/index.js";
import { MOST_PINS } from "./results/pins.js";

/** @import { Plot } from "./api/types.js" */
/** @import { JsonObject } from "./json.js" */
/** @import { PinRequest } from "./results/pins.js" */

/** @typedef {{ request: JsonObject, pins: PinRequest[] }} ByHand A model that is being edited, with its own pins. */
/** @typedef {{ body: JsonObject, pins: PinRequest[], plot?: Plot, byHand?: ByHand }} LinkState */

const LONGEST_LINK = 60_000;
const DEEPEST = 13;

/** @param {string} route */
const fragmentOf = (route) => `#${route.slice("/v1/".length)}`;

/**
 * Null if the state is too large for a link.
 * @param {string} route
 * @param {LinkState} state
 */
export async function linkTo(route, state) {
  const stream = new Blob([JSON.stringify(state)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  if (bytes.length > 0.75 * LONGEST_LINK) return null;
  const encoded = btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
  return new URL(`${fragmentOf(route)}/${encoded}`, location.href).href;
}

/**
 * Keeps the address up to date, so that loading the page again loses nothing.
 * @param {string} route
 * @param {LinkState} state
 * @param {() => boolean} isWanted
 */
export async function updateAddress(route, state, isWanted) {
  const link = await linkTo(route, state);
  if (isWanted()) history.replaceState(null, "", link ?? fragmentOf(route));
}

/**
 * The `route` and the `state` of a fragment, as far as they can be made out, and whether it `isDamaged`.
 * @param {string} fragment
 * @returns {Promise<{ route?: string, state?: LinkState, isDamaged?: boolean }>}
 */
export async function parseLink(fragment) {
  const [method, name, encoded] = fragment.slice(1).split("/");
  const route = `/v1/${method}/${name}`;
  if (!TASKS.has(route)) return { isDamaged: Boolean(method) };
  if (!encoded) return { route };
  const state = await decode(encoded).catch(() => null);
  if (!isState(state)) return { route, isDamaged: true };
  return { route, state: { body: state.body, pins: state.pins, plot: state.plot, byHand: state.byHand } };
}

/**
 * Deflate's checksum finds a link that was cut or changed.
 * @param {string} encoded
 * @returns {Promise<unknown>}
 */
async function decode(encoded) {
  if (encoded.length > LONGEST_LINK) return null;
  const bytes = Uint8Array.from(atob(encoded.replaceAll("-", "+").replaceAll("_", "/")), (each) => each.charCodeAt(0));
  const reader = new Blob([bytes])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .pipeThrough(new TextDecoderStream())
    .getReader();
  let text = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) text += chunk.value;
  return JSON.parse(text);
}

/** @param {unknown} plot */
function isPlot(plot = {}) {
  return (
    isObject(plot) && Object.entries(plot).every(([name, value]) => /^plot_/.test(name) && typeof value === "string")
  );
}

/** @param {unknown} pin */
function isPin(pin) {
  if (!isObject(pin) || !isPlot(pin.plot)) return false;
  return isObject(pin.body) && typeof pin.path === "string" && TASKS.has(pin.path) && typeof pin.name === "string";
}

/** @param {unknown} pins */
const arePins = (pins) => Array.isArray(pins) && pins.length <= MOST_PINS && pins.every(isPin);

/**
 * @param {unknown} state
 * @returns {state is LinkState}
 */
function isState(state) {
  if (!isObject(state)) return false;
  const { byHand } = state;
  if (byHand !== undefined && !(isObject(byHand) && isObject(byHand.request) && arePins(byHand.pins))) return false;
  return arePins(state.pins) && isPlot(state.plot) && isObject(state.body) && isShallow(state, DEEPEST);
}

/**
 * @param {unknown} node
 * @param {number} depth
 * @returns {boolean}
 */
function isShallow(node, depth) {
  return (
    node === null ||
    typeof node !== "object" ||
    (depth > 0 && Object.values(node).every((each) => isShallow(each, depth - 1)))
  );
}
