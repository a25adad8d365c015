// Ranges, ticks, and numbers as text.

/** @typedef {number[]} Point */
/** @typedef {number[]} Range the low end and the high end */

/**
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
export function linspace(low, high, count) {
  return Array.from({ length: count }, (_, k) => low + ((high - low) * k) / (count - 1));
}

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/**
 * @param {Range} range
 * @param {number} factor
 * @param {number} [about] the value that stays put
 * @returns {Range}
 */
export function scaledRange([low, high], factor, about = (low + high) / 2) {
  return [about + factor * (low - about), about + factor * (high - about)];
}

/**
 * @param {Point[]} box its lowest and highest corner
 * @returns {Range[]} one range a variable
 */
export function boxRanges(box) {
  return box[0].map((low, i) => [low, box[1][i]]);
}

/**
 * The least of 1, 2, 5, 10, 20... that is no smaller than `size`.
 * @param {number} size
 */
export function roundSize(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([1, 2, 5].find((factor) => factor * power >= size * (1 - 1e-12)) ?? 10);
}

/**
 * The nearest multiple of a round size, without a tail such as 0.30000000000000004.
 * @param {number} value
 * @param {number} size
 */
export function snap(value, size) {
  return Number((Math.round(value / size) * size).toPrecision(15)) + 0;
}

/**
 * @param {Range} range
 * @param {number} most
 */
export function ticks([low, high], most) {
  const size = roundSize((high - low) / most);
  const first = Math.ceil(low / size);
  const count = clamp(Math.floor(high / size) - first + 1, 0, most + 1) || 0;
  return Array.from({ length: count }, (_, k) => snap((first + k) * size, size));
}

/**
 * @param {number} value
 * @param {number} [digits] significant ones
 */
export function number(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const isExtreme = size && (size < 1e-4 || size >= 10 ** Math.max(digits, 5));
  const text = isExtreme ? rounded.toExponential() : String(rounded);
  return text.replace("e+", "e").replace("Infinity", "∞").replaceAll("-", "−");
}

/**
 * Enough digits to tell these numbers apart.
 * @param {number[]} values
 * @param {number} [least]
 */
export function distinctDigits(values, least = 3) {
  const wanted = new Set(values).size;
  let digits = least;
  while (digits < 16 && new Set(values.map((value) => number(value, digits))).size < wanted) digits += 1;
  return digits;
}

/**
 * @param {Point} point
 * @param {number} [digits]
 */
export function pointText(point, digits = 4) {
  const entries = point.slice(0, 6).map((value) => number(value, digits));
  return `(${entries.join(", ")}${point.length > 6 ? ", …" : ""})`;
}

/** @param {number} power */
export function superscript(power) {
  return [...String(power)].map((digit) => (digit === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)])).join("");
}
