// The service's messages in the page's words: inputs go by their labels, and things are counted from 1.

/** @typedef {(path: string) => string | undefined} Labels The label of the input for a field, if it has one. */

// Quoted text is the user's, and is passed over.
const QUOTED = /((?<!\w)'[^']*'(?!\w)|(?<!\w)"[^"]*"(?![\w:]))/;
const MENTION = /`([\w.]+)`|(?<![\w./`-])([a-z]\w*(?:\.\w+)*)(?![\w/`-])(=?)/g;
// A word such as "height" is a field only where it is asked for.
const ASKING = /\b(?:give|check|leave out) (?:[^.]* (?:and|or) )?$/i;
// Fields of a result, as the charts call them.
const RESULTS = new Map([
  ["chi_squared", "χ²"],
  ["transmission_loss", "transmission loss"],
  ["bottom_loss", "bottom loss"],
  ["residual_phase", "phase less the direct path's"],
]);
const INDICES = /\d+(?:(?:, | and )\d+)*/.source;
/** @type {[before: RegExp, after: string][]} */
const COUNTED = [
  [/^Sounding (\d+)(?=:|, and \d+ more)/g, "Sounding #"],
  [/differs from sounding (\d+)/g, "differs from sounding #"],
  [/\bAt index (\d+)/g, "At value #"],
  [new RegExp(`calibration at index (${INDICES})`, "g"), "calibration of coil pair #"],
  [new RegExp(`start at index (${INDICES})`, "g"), "start at corners #"],
  [new RegExp(`at index (${INDICES})`, "g"), "numbered #"],
];

/** @param {string} text */
export const fromOne = (text) => text.replace(/\d+/g, (index) => String(Number(index) + 1));

/**
 * A path into a list, such as `model.layers.1.speed`, as "layer 2 speed".
 * @param {string} path
 */
function inWords(path) {
  if (!/\.\d+(\.|$)/.test(path)) return undefined;
  const counted = path.replace(/^model\./, "").replace(/s?\.(\d+)(?=\.|$)/g, (_, index) => ` ${fromOne(index)}`);
  return counted.replace(/[._]/g, " ");
}

/**
 * What a field is called at the head of a message. One that only the JSON has keeps its name, by which it is typed.
 * @type {(path: string, labelOf: Labels) => string}
 */
export const nameOfField = (path, labelOf) =>
  labelOf(path) ?? inWords(path)?.replace(/^./, (first) => first.toUpperCase()) ?? `\`${path}\``;

/** @type {(text: string, labelOf: Labels) => string} */
function withLabels(text, labelOf) {
  return text.replace(MENTION, (whole, ticked, word, equals, place) => {
    const path = ticked ?? word;
    if (!(ticked || equals || /[._]/.test(path) || ASKING.test(text.slice(0, place)))) return whole;
    const label = labelOf(path);
    return label ? `“${label}”${equals ? " as " : ""}` : (RESULTS.get(path) ?? inWords(path) ?? whole);
  });
}

/** @param {string} text */
const recounted = (text) =>
  COUNTED.reduce((done, [before, after]) => done.replace(before, (_, list) => after.replace("#", fromOne(list))), text);

/** @type {(message: string, labelOf?: Labels) => string} */
export function reworded(message, labelOf = () => undefined) {
  const parts = message.split(QUOTED);
  return parts.map((part, index) => (index % 2 ? part : withLabels(recounted(part), labelOf))).join("");
}
