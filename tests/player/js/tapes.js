/**
 * A tape as Python would send it. A polynomial is a list of terms: a coefficient, and then the
 * power of each variable. A constraint is `{terms, isEquality}`, and holds where they are at most 0.
 */
export function tapeOf(n, objective, pieces = []) {
  const polynomials = [objective, ...pieces.flat().map(({ terms }) => terms)];
  const constants = [0, 1, ...polynomials.flat().map(([coefficient]) => coefficient)];
  const degrees = [...Array(n).fill(1), ...constants.map(() => 0)], code = [], starts = [0];
  const emit = (a, b, c) => {
    code.push(a, b, c);
    return degrees.push(Math.max(degrees[a] + degrees[b], degrees[c])) - 1;
  };
  for (const terms of polynomials) {
    let total = n;
    for (const [coefficient, ...powers] of terms) {
      const factors = powers.flatMap((power, variable) => Array(power).fill(variable));
      total = emit(factors.reduce((product, factor) => emit(product, factor, n), n + constants.indexOf(coefficient)), n + 1, total);
    }
    starts.push(code.length / 3);
  }
  return {
    n,
    names: ["x", "y", "z"].slice(0, n),
    sign: 1,
    parameters: [],
    constants: constants.map((value) => [value, 0]),
    code,
    starts,
    degrees,
    pieces: pieces.map((piece) => piece.map(({ isEquality }) => isEquality)),
    anchors: [],
  };
}
