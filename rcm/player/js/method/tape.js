// A problem's polynomials as Python compiled them: instructions `a * b + c`, run in plain floats.

/** @typedef {ArrayLike<number>} Vector */

export const EPS = Number.EPSILON;
// A product below this has lost its digits, or is about to.
const TINY = 1e-300;

export class Tape {
  /** @param {import("../geometry/field.js").Tape} data */
  constructor(data) {
    const inputs = [...data.parameters, ...data.constants.map(([high]) => high)];
    this.n = data.n;
    this.code = Int32Array.from(data.code);
    this.starts = Int32Array.from(data.starts);
    this.firstResult = this.n + inputs.length;
    const count = this.firstResult + this.code.length / 3;
    const degrees = new Int32Array(count).fill(1, 0, this.n);
    this.slots = new Int32Array(count + 1);
    for (let register = 0; register < count; register++) {
      const at = 3 * (register - this.firstResult);
      if (at >= 0) {
        const product = degrees[this.code[at]] + degrees[this.code[at + 1]];
        degrees[register] = Math.max(product, degrees[this.code[at + 2]]);
      }
      this.slots[register + 1] = this.slots[register] + degrees[register] + 1;
    }
    this.degrees = data.starts.slice(1).map((end) => degrees[this.firstResult + end - 1]);
    /** Room for the coefficients of any restriction. */
    this.width = this.degrees.reduce((a, b) => Math.max(a, b), 2) + 1;
    this.lineDegrees = new Int32Array(count);
    /** Whether the last restriction lost its top term, as (t / 10000)^100 is lost. */
    this.hasLostLead = false;
    this.values = new Float64Array(count);
    this.errors = new Float64Array(count);
    this.coefficients = new Float64Array(this.slots[count]);
    this.sizes = new Float64Array(this.slots[count]);
    /** What rounding may have changed the last value by. */
    this.noise = 0;
    inputs.forEach((value, k) => {
      const register = this.n + k;
      this.values[register] = this.coefficients[this.slots[register]] = value;
      this.errors[register] = this.sizes[this.slots[register]] = Math.abs(value);
    });
  }

  /** @param {number} polynomial @param {Vector} x */
  value(polynomial, x) {
    const { code, values, errors, firstResult } = this;
    const end = this.starts[polynomial + 1];
    for (let i = 0; i < this.n; i++) errors[i] = Math.abs((values[i] = x[i]));
    for (let k = this.starts[polynomial]; k < end; k++) {
      const a = code[3 * k], b = code[3 * k + 1], c = code[3 * k + 2];
      values[firstResult + k] = values[a] * values[b] + values[c];
      errors[firstResult + k] =
        Math.abs(values[a]) * errors[b] + Math.abs(values[b]) * errors[a] + errors[c];
    }
    this.noise = EPS * errors[firstResult + end - 1];
    return values[firstResult + end - 1];
  }

  /**
   * Writes the coefficients along x + t * direction, lowest first, and returns the degree.
   * @param {number} polynomial @param {Vector} x @param {Vector} direction @param {Float64Array} out
   * @param {Float64Array} [work] `sizes`, with absolute inputs, gives the size of each one's terms.
   */
  restrict(polynomial, x, direction, out, work = this.coefficients) {
    const { code, slots, lineDegrees, firstResult } = this;
    for (let i = 0; i < this.n; i++) {
      work[2 * i] = x[i];
      work[2 * i + 1] = direction[i];
      lineDegrees[i] = direction[i] === 0 ? 0 : 1;
    }
    let result = 0, degree = 0, underflows = false;
    for (let k = this.starts[polynomial], end = this.starts[polynomial + 1]; k < end; k++) {
      const i = code[3 * k], j = code[3 * k + 1], m = code[3 * k + 2];
      const a = slots[i], b = slots[j], c = slots[m];
      const degreeA = lineDegrees[i], degreeB = lineDegrees[j], degreeC = lineDegrees[m];
      result = slots[firstResult + k];
      degree = lineDegrees[firstResult + k] = Math.max(degreeA + degreeB, degreeC);
      const leadA = work[a + degreeA], leadB = work[b + degreeB];
      if (Math.abs(leadA * leadB) < TINY && leadA !== 0 && leadB !== 0) underflows = true;
      for (let t = 0; t <= degree; t++) {
        let total = t <= degreeC ? work[c + t] : 0;
        for (let s = Math.max(0, t - degreeA); s <= degreeB && s <= t; s++) {
          total += work[a + t - s] * work[b + s];
        }
        work[result + t] = total;
      }
    }
    this.hasLostLead = underflows && work[result + degree] === 0;
    while (degree > 0 && work[result + degree] === 0) degree -= 1;
    for (let t = 0; t < out.length; t++) out[t] = t <= degree ? work[result + t] : 0;
    return degree;
  }

  /**
   * The coefficient of t^power along a line: with power 1 the slope, with 2 half the curvature.
   * @param {number} polynomial @param {Vector} x @param {Vector} direction @param {number} power
   */
  coefficient(polynomial, x, direction, power) {
    const line = new Float64Array(power + 1);
    this.restrict(polynomial, x, direction, line);
    return line[power];
  }

  /** @param {number} polynomial @param {Vector} x */
  gradient(polynomial, x) {
    return axes(this.n).map((axis) => this.coefficient(polynomial, x, axis, 1));
  }

  /** @param {number} polynomial @param {Vector} x */
  hessian(polynomial, x) {
    const bend = (/** @type {Vector} */ line) => this.coefficient(polynomial, x, line, 2);
    const all = axes(this.n), own = all.map(bend);
    return all.map((a, i) => all.map((b, j) => bend(a.map((v, k) => v + b[k])) - own[i] - own[j]));
  }
}

/** @type {number[][][]} */
const AXES = [];

/** The unit vectors, which nobody may change. @param {number} n */
export function axes(n) {
  return (AXES[n] ??= Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => +(i === j))));
}

/** @param {Vector} a @param {Vector} b */
export function dot(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The size of a dot product's terms, which its rounding grows with. @param {Vector} a @param {Vector} b */
export function dotSize(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += Math.abs(a[i] * b[i]);
  return total;
}

/** The vector scaled to length 1, or null if it is shorter than `least`. @param {number[]} vector */
export function unit(vector, least = 0) {
  const length = Math.hypot(...vector);
  return length > least && length < Infinity ? vector.map((value) => value / length) : null;
}
