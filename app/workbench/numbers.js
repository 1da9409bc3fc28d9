// Numbers as they are shown.

/** @type {(value: number, digits: number) => number} */
export const rounded = (value, digits) => Number(value.toPrecision(digits));

/**
 * Every digit, with an exponent where that is easier to read.
 * @param {number} value
 */
export function exact(value) {
  const size = Math.abs(value);
  return size && (size < 1e-4 || size >= 1e7) ? value.toExponential().replace("e+", "e") : String(value);
}

/** @type {(value: number, digits?: number) => string} */
export const brief = (value, digits = 4) => exact(rounded(value, digits));

/**
 * Enough to reach the first digit of an interval's width, so that its ends differ.
 * @type {(low: number, high: number, fewest: number) => number}
 */
export function digitsFor(low, high, fewest) {
  const [size, width] = [Math.max(Math.abs(low), Math.abs(high)), high - low].map((each) => Math.floor(Math.log10(each)));
  return high > low ? Math.min(Math.max(size - width + 1, fewest), 17) : fewest;
}

/** @type {(low: number, high: number, fewest?: number) => string} */
export const between = (low, high, fewest = 4) =>
  [low, high].map((end) => brief(end, digitsFor(low, high, fewest))).join(" to ");
