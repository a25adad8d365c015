import assert from "node:assert/strict";
import test from "node:test";

import { outlines, sample, troughs } from "../../../rcm/player/js/geometry/contours.js";
import { Disk } from "../../../rcm/player/js/geometry/disk.js";

const BOXES = [[[-3, -2], [3, 2]], [[999, 4], [1001, 6]], [[-1e-4, 0], [1e-4, 1e-4]]];

test("every point is drawn inside the rim, in its own direction, and is found again", () => {
  for (const disk of BOXES.map((box) => new Disk(box))) {
    const { centre, radius } = disk;
    for (const radii of [0.01, 1, 30, 1500]) {
      const point = [centre[0] + 0.6 * radii * radius, centre[1] - 0.8 * radii * radius];
      const [across, up] = disk.squeeze(point).map((x, i) => (x - centre[i]) / radius);
      assert.ok(Math.hypot(across - (0.6 * radii) / (1 + radii), up + (0.8 * radii) / (1 + radii)) < 1e-9);
      disk.release(disk.squeeze(point)).forEach((x, i) => assert.ok(Math.abs(x - point[i]) < 1e-6 * radii * radius));
    }
  }
});

test("an endless line bends from rim to rim in short pieces, and stays the same line", () => {
  const disk = new Disk(BOXES[0]), places = disk.bend([-1e9, 1], [1e9, 1]);
  assert.ok(places.length < 200);
  places.slice(1).forEach((place, k) => assert.ok(Math.hypot(place[0] - places[k][0], place[1] - places[k][1]) < 0.05 * disk.radius));
  const near = places.map((place) => disk.release(place)).filter(([x]) => Math.abs(x) < 1000);
  assert.ok(near.length > 40 && near.every(([, y]) => Math.abs(y - 1) < 1e-9));
});

test("the floor of a valley is found where no node of the grid lies in it", () => {
  const f = (/** @type {number[]} */ [x, y]) => x ** 2 + (1 - x * y) ** 2;
  const grid = sample([[-40, 41], [100, 200]], 50, f);
  assert.deepEqual(outlines(grid, 1e-3), []);
  const floor = troughs(grid, f).filter((point) => f(point) <= 1e-3);
  assert.equal(floor.length, 50);
  for (const [x, y] of floor) assert.ok(Math.abs(x - y / (1 + y * y)) < 1e-8);
});
