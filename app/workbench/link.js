// A task's state in the address's fragment, which a browser never sends: #resistivity/forward/PACKED.

import { isObject } from "./forms/paths.js";
import { TASKS } from "./methods/index.js";
import { MOST_PINS } from "./results/pins.js";

const LONGEST_LINK = 60_000;
const DEEPEST = 12;

const fragmentOf = (route) => `#${route.slice("/v1/".length)}`;

/** Null if the state is too large for a link. */
export async function linkTo(route, state) {
  const stream = new Blob([JSON.stringify(state)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  if (bytes.length > 0.75 * LONGEST_LINK) return null;
  const packed = btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
  return new URL(`${fragmentOf(route)}/${packed}`, location.href).href;
}

/** Keeps the address up to date, so that loading the page again loses nothing. */
export async function remember(route, state, isWanted) {
  const link = await linkTo(route, state);
  if (isWanted()) history.replaceState(null, "", link ?? fragmentOf(route));
}

/** The `route` and the `state` of a fragment, as far as they can be made out, and whether it `isDamaged`. */
export async function follow(fragment) {
  const [method, name, packed] = fragment.slice(1).split("/");
  const route = `/v1/${method}/${name}`;
  if (!TASKS.has(route)) return { isDamaged: Boolean(method) };
  if (!packed) return { route };
  const state = await unpack(packed).catch(() => null);
  return isState(state) ? { route, state } : { route, isDamaged: true };
}

/** Deflate's checksum finds a link that was cut or changed. */
async function unpack(packed) {
  if (packed.length > LONGEST_LINK) return null;
  const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (each) => each.charCodeAt(0));
  const reader = new Blob([bytes])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .pipeThrough(new TextDecoderStream())
    .getReader();
  let text = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) text += chunk.value;
  return JSON.parse(text);
}

function isState(state) {
  const isPin = (pin) => isObject(pin?.body) && TASKS.has(pin.path) && typeof pin.name === "string";
  const hasPins = Array.isArray(state?.pins) && state.pins.length <= MOST_PINS && state.pins.every(isPin);
  return hasPins && isObject(state.body) && isShallow(state, DEEPEST);
}

function isShallow(node, depth) {
  return (
    node === null ||
    typeof node !== "object" ||
    (depth > 0 && Object.values(node).every((each) => isShallow(each, depth - 1)))
  );
}
