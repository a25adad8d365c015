// Runs on one spot are laid out around it like a sunflower's seeds, so a pile's size is its count.

/** @import {Point} from "./numbers.js" */

/** @typedef {{point: Point, rank: number}} Dot Lower ranks lie deeper in a pile. */
/** @typedef {{centre: Point, room: number, runs: number[]}} Pile In pixels. */

// In pixels: runs this close share a pile, and lie this far apart in it.
const SAME_SPOT = 7, SPACING = 4.1;
// The star takes the room of this many runs in the middle of its pile.
const STAR_ROOM = 14;
// A pile keeps to the region if at least one in so many of the places around it lies inside.
const NARROWEST_CORNER = 12;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** @param {number} slot @param {number} n */
const radiusAt = (slot, n) => (n === 2 ? SPACING * Math.sqrt(slot) : 1.6 * SPACING * Math.cbrt(slot));

/** From the centre of a pile. In space, the heights of the slots are spread evenly too.
 * @param {number} slot @param {number} n */
function offsetAt(slot, n) {
  const radius = radiusAt(slot, n), height = n === 2 ? 0 : 2 * ((slot * Math.SQRT2) % 1) - 1;
  const across = radius * Math.sqrt(1 - height * height), angle = slot * GOLDEN_ANGLE;
  return [across * Math.cos(angle), across * Math.sin(angle), radius * height];
}

/**
 * Each group joins the first pile before it that reaches it, or else starts a pile.
 * @param {Pile[]} groups @param {(pile: Pile) => number} reach
 */
function gathered(groups, reach) {
  const piles = /** @type {Pile[]} */ ([]);
  for (const group of groups) {
    const [x, y, z = 0] = group.centre;
    const pile = piles.find((each) => (each.centre[0] - x) ** 2 + (each.centre[1] - y) ** 2 + ((each.centre[2] ?? 0) - z) ** 2 < reach(each) ** 2);
    if (pile) pile.runs.push(...group.runs);
    else piles.push(group);
  }
  return piles;
}

/**
 * Where each dot is drawn, and the count of each pile with a point above it. A pile takes in those
 * that it would cover.
 * @param {Dot[]} dots @param {Point[]} stars
 * @param {number[]} grain The size of a pixel along each axis.
 * @param {(point: Point) => boolean} isInside
 */
export function piled(dots, stars, grain, isInside) {
  const n = grain.length;
  /** @type {(point: Point, room: number, runs: number[]) => Pile} */
  const spot = (point, room, runs) => ({ centre: point.map((x, i) => x / grain[i]), room, runs });
  const spots = gathered([...stars.map((star) => spot(star, STAR_ROOM, [])), ...dots.map(({ point }, run) => spot(point, 0, [run]))], () => SAME_SPOT);
  spots.sort((a, b) => b.room - a.room || b.runs.length - a.runs.length);
  const places = /** @type {Point[]} */ (new Array(dots.length));
  const piles = gathered(spots, ({ room, runs }) => radiusAt(room + runs.length, n)).map(({ centre, room, runs }) => {
    const at = (/** @type {number[]} */ offset) => centre.map((x, i) => (x + offset[i]) * grain[i]);
    let slots = [];
    for (let slot = room; slots.length < runs.length && slot < NARROWEST_CORNER * (room + runs.length); slot++) {
      if (!slot || isInside(at(offsetAt(slot, n)))) slots.push(slot);
    }
    if (slots.length < runs.length) slots = runs.map((_, k) => room + k);
    runs.sort((a, b) => dots[a].rank - dots[b].rank || a - b).forEach((run, k) => (places[run] = at(offsetAt(slots[k], n))));
    const top = Math.max(0, ...slots.map((slot) => offsetAt(slot, n)[n - 1])) + 3 * SPACING;
    return { count: runs.length, top: at(n === 2 ? [0, top] : [0, 0, top]) };
  });
  return { places, piles };
}
