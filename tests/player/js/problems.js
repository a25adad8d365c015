// Small problems in x, y and one parameter, whose power comes third in a term.

import { Problem } from "../../../rcm/player/js/method/step.js";
import { tapeOf } from "./tapes.js";

export function problemOf(objective, pieces = [], { sign = 1, parameter = 0 } = {}) {
  return new Problem({ ...tapeOf(3, objective, pieces), n: 2, sign, parameters: [parameter] });
}

export const atMostZero = (...terms) => ({ terms, isEquality: false });
export const isZero = (...terms) => ({ terms, isEquality: true });
