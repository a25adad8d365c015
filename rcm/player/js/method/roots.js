// Real roots of a polynomial in one variable. Between two roots of its derivative a polynomial is
// monotone, so each root has a bracket, however close the roots are.

// After a Newton step this small, what is left is its square: below rounding.
const SETTLED = 1e-9;
const MOST_ITERATIONS = 200;

/** @param {Float64Array} c Lowest power first. @param {number} degree @param {number} t */
export function horner(c, degree, t) {
  let value = c[degree];
  for (let k = degree - 1; k >= 0; k--) value = value * t + c[k];
  return value;
}

/**
 * The one root in a bracket, by Newton's method from the end nearer 0, guarded by bisection.
 * @param {Float64Array} c @param {number} degree @param {number} low @param {number} high
 * @param {boolean} rises
 */
function refine(c, degree, low, high, rises) {
  let t = Math.min(Math.max(0, low), high), last = Infinity, beforeLast = Infinity;
  for (let count = 0; count < MOST_ITERATIONS; count++) {
    let value = c[degree], slope = 0;
    for (let k = degree - 1; k >= 0; k--) {
      slope = slope * t + value;
      value = value * t + c[k];
    }
    if (value === 0) break;
    if (value < 0 === rises) low = t;
    else high = t;
    let next = t - value / slope;
    if (Math.abs(next - t) <= SETTLED * Math.abs(t)) return Math.min(Math.max(next, low), high);
    if (!(low < next && next < high) || Math.abs(next - t) > beforeLast / 2) next = (low + high) / 2;
    if (next === low || next === high) break;
    beforeLast = last;
    last = Math.abs(next - t);
    t = next;
  }
  return t;
}

/** A power of two beyond every root, by Fujiwara's bound. @param {Float64Array} c @param {number} degree */
function rootBound(c, degree) {
  let bound = 1;
  for (let k = degree - 1, term = Math.abs(c[degree]); k >= 0; k--) {
    for (term *= bound; term < Math.abs(c[k]); term *= 2 ** (degree - k)) bound *= 2;
  }
  return 2 * bound;
}

export class Roots {
  /** @param {number} width More than the highest degree. */
  constructor(width) {
    const rows = () => Array.from({ length: width }, () => new Float64Array(width));
    this.derivatives = rows();
    this.levels = rows();
    /** The roots that `find` counted, in order. */
    this.found = this.levels[0];
  }

  /**
   * Counts the roots in [low, high]. Those that only touch zero may be missed.
   * @param {Float64Array} c @param {number} degree @param {number} low @param {number} high
   * @returns {number}
   */
  find(c, degree, low, high, level = 0) {
    const found = this.levels[level];
    let count = 0;
    if (degree <= 2) {
      let first = degree ? -c[0] / c[1] : NaN, second = NaN;
      if (degree === 2) {
        // This form of the quadratic formula subtracts no close numbers.
        const q = -(c[1] + (c[1] < 0 ? -1 : 1) * Math.sqrt(c[1] * c[1] - 4 * c[2] * c[0])) / 2;
        const far = q / c[2], near = q === 0 ? 0 : c[0] / q;
        first = Math.min(far, near);
        second = Math.max(far, near);
      }
      if (low <= first && first <= high) found[count++] = first + 0;
      if (first < second && low <= second && second <= high) found[count++] = second + 0;
      return count;
    }
    if (level === 0) {
      const bound = rootBound(c, degree);
      low = Math.max(low, -bound);
      high = Math.min(high, bound);
      if (low > high) return 0;
    }
    const slope = this.derivatives[level], turns = this.levels[level + 1];
    for (let k = 0; k < degree; k++) slope[k] = (k + 1) * c[k + 1];
    const turnCount = this.find(slope, degree - 1, low, high, level + 1);
    let left = low, atLeft = horner(c, degree, low);
    if (atLeft === 0) found[count++] = low;
    for (let k = 0; k <= turnCount; k++) {
      const right = k < turnCount ? turns[k] : high, atRight = horner(c, degree, right);
      if (right === left) continue;
      if (atRight === 0) found[count++] = right;
      else if (atLeft !== 0 && atLeft < 0 !== atRight < 0) found[count++] = refine(c, degree, left, right, atLeft < 0);
      left = right;
      atLeft = atRight;
    }
    return count;
  }
}
