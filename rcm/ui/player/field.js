// f and the region on grids and lines, from the tape that Python compiled. Only for drawing:
// every step of the method itself arrives ready-made.

const SPLITTER = 134217729; // 2^27 + 1 splits a float into two halves that multiply exactly
const LONGEST_FINE_TAPE = 120;

function linspace(low, high, count) {
  return Array.from({ length: count }, (_, k) => low + ((high - low) * k) / (count - 1));
}

function shortNumber(value, digits = 3) {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  const text = size && (size < 1e-3 || size >= 10 ** (digits + 2)) ? rounded.toExponential() : String(rounded);
  return text.replace("e+", "e").replaceAll("-", "−");
}

// Labels with just enough digits to differ.
function tickLabels(values) {
  let digits = 3;
  const labels = () => values.map((value) => shortNumber(value, digits));
  while (digits < 14 && new Set(labels()).size < new Set(values).size) digits += 1;
  return labels();
}

class Field {
  constructor(tape) {
    this.tape = tape;
    this.code = Int32Array.from(tape.code);
    this.first = tape.n + tape.constants.length;
    this.high = new Float64Array(this.first + tape.code.length / 3);
    this.low = new Float64Array(this.high.length);
    tape.constants.forEach(([high, low], k) => {
      this.high[tape.n + k] = high;
      this.low[tape.n + k] = low;
    });
  }

  // Short tapes run in double-double, so that an expanded (x - 1000)^6 draws cleanly.
  value(point, polynomial = 0) {
    const { code, high, low, first } = this;
    const start = this.tape.starts[polynomial];
    const end = this.tape.starts[polynomial + 1];
    const fine = end - start <= LONGEST_FINE_TAPE;
    for (let i = 0; i < point.length; i++) high[i] = point[i];
    for (let k = start; k < end; k++) {
      const i = code[3 * k], j = code[3 * k + 1], m = code[3 * k + 2];
      const a = high[i], b = high[j], c = high[m];
      const product = a * b, total = product + c;
      let rest = 0;
      if (fine) {
        const a1 = SPLITTER * a - (SPLITTER * a - a), b1 = SPLITTER * b - (SPLITTER * b - b);
        const part = total - product;
        rest = a1 * b1 - product + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
        rest += a * low[j] + low[i] * b + low[m] + (product - (total - part)) + (c - part);
      }
      high[first + k] = total + rest;
      low[first + k] = rest - (high[first + k] - total);
    }
    const value = high[first + end - 1];
    return Number.isFinite(value) ? value : null;
  }

  // Negative inside the region, and about the distance to it outside.
  outsideness(point) {
    let nearest = this.tape.pieces.length ? Infinity : -1;
    let index = 0;
    for (const piece of this.tape.pieces) {
      let worst = -Infinity;
      for (const isEquality of piece) {
        const excess = (this.value(point, index + 1) ?? Infinity) / this.tape.scales[index++];
        worst = Math.max(worst, isEquality ? Math.abs(excess) + 1e-300 : excess);
      }
      nearest = Math.min(nearest, worst);
    }
    return nearest;
  }

  // Nodes a side, fewer when each costs more.
  resolution(most, ofRegion) {
    const { starts } = this.tape;
    const cost = ofRegion ? starts.at(-1) - starts[1] : starts.at(-1);
    return Math.max(30, Math.min(most, Math.floor(Math.sqrt(3e7 / (cost + 1)))));
  }

  grid([xRange, yRange], size, measure) {
    const x = linspace(...xRange, size), y = linspace(...yRange, size);
    return { x, y, z: y.map((v) => x.map((u) => measure([u, v]))) };
  }

  // f on a grid, the levels that rank it, and the function from f to its rank.
  ranked(ranges, most) {
    const grid = this.grid(ranges, this.resolution(most), (point) => this.value(point));
    const sample = [];
    let outside = 0;
    grid.z.forEach((row, j) =>
      row.forEach((value, i) => {
        const isInside = this.outsideness([grid.x[i], grid.y[j]]) <= 0;
        if (value !== null && (isInside || outside++ % 6 === 0)) sample.push(value);
      }),
    );
    const sorted = Float64Array.from(sample.length ? sample : [0]).sort();
    const levels = linspace(0, 1, this.tape.levels + 1).map(
      (share) => sorted[Math.round(share ** this.tape.rankPower * (sorted.length - 1))],
    );
    const rank = (value) => {
      const k = levels.findIndex((level) => level >= value);
      if (value === null || k < 0) return this.tape.levels;
      return k === 0 ? 0 : k - 1 + (value - levels[k - 1]) / (levels[k] - levels[k - 1]);
    };
    return { ...grid, levels, rank };
  }
}
