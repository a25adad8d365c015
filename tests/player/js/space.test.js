import assert from "node:assert/strict";
import { test } from "node:test";

import { Camera } from "../../../rcm/player/js/plots/camera.js";
import { Field } from "../../../rcm/player/js/geometry/field.js";
import { atVertices, clip, contour, edgeLines, lattice, levelSurface, silhouette } from "../../../rcm/player/js/geometry/mesh.js";
import { dashedFill, pointsOf, sheetFill } from "../../../rcm/player/js/plots/spaceFills.js";
import { Cut, facingPlane, footprint, heldPlane, stepPlane } from "../../../rcm/player/js/geometry/planes.js";
import { escapeCone } from "../../../rcm/player/js/geometry/escape.js";
import { readSlice } from "../../../rcm/player/js/gestures/sliceChoice.js";
import { Problem } from "../../../rcm/player/js/method/step.js";
import { Landscape } from "../../../rcm/player/js/geometry/landscape.js";
import { dot, unit } from "../../../rcm/player/js/method/tape.js";
import { along, cross } from "../../../rcm/player/js/geometry/vectors.js";
import { Volume } from "../../../rcm/player/js/geometry/volume.js";
import { tapeOf } from "./tapes.js";

const { PI, sqrt } = Math;
const NAMES = ["x", "y", "z"], BOX = NAMES.map(() => [-1.3, 1.3]);
const NORM = [[1, 2], [1, 0, 2], [1, 0, 0, 2]], SUM = [[1, 1], [1, 0, 1], [1, 0, 0, 1]], Z = [[1, 0, 0, 1]];
const atMost = (terms, bound) => ({ terms: [...terms, [-bound]], isEquality: false });
const equals = (terms, value) => ({ ...atMost(terms, value), isEquality: true });
const fieldOf = (objective, ...pieces) => new Field(tapeOf(3, objective, pieces));

function near(actual, expected, share = 0.01) {
  assert.ok(Math.abs(actual - expected) <= share * (Math.abs(expected) || 1), `${actual} is not ${expected}`);
}

const corner = ({ points }, vertex) => points.slice(3 * vertex, 3 * vertex + 3);
const sum = (values) => values.reduce((a, b) => a + b, 0);

function area(mesh) {
  const sizes = mesh.triangles.flatMap((vertex, k) => {
    if (k % 3) return [];
    const [u, v] = [1, 2].map((i) => along(corner(mesh, mesh.triangles[k + i]), -1, corner(mesh, vertex)));
    return Math.hypot(...cross(u, v)) / 2;
  });
  return sum(sizes);
}

const length = (stroke) => sum(stroke.map((point, k) => (point && stroke[k - 1] ? Math.hypot(...along(point, -1, stroke[k - 1])) : 0)));
const squaredNorm = (point) => dot(point, point);
const sphere = () => levelSurface(lattice(BOX, [30, 26, 34], squaredNorm), squaredNorm, 1);

test("a level surface of the norm is the sphere, with its normals", () => {
  const mesh = sphere();
  near(area(mesh), 4 * PI);
  atVertices(mesh, (point, vertex) => {
    near(squaredNorm(point), 1, 1e-3);
    near(dot(point, unit(mesh.normals.slice(3 * vertex, 3 * vertex + 3))), 1, 1e-3);
  });
});

test("a cut leaves a cap whose rim is one closed circle", () => {
  const whole = sphere(), cap = clip(whole, atVertices(whole, (point) => -point[2]), -0.6), rim = edgeLines(cap);
  near(area(cap), 0.8 * PI);
  near(length(rim), 1.6 * PI);
  const [froms, tos] = [0, 1].map((end) => cap.edges.filter((_, k) => k % 2 === end).sort());
  assert.deepEqual(froms, tos);
  near(length(edgeLines(contour(whole, atVertices(whole, (point) => point[0]), 0))), 2 * PI);
});

test("a simplex has its faces and sharp edges, and no wall of the box", () => {
  const signs = [[[-1, 1]], [[-1, 0, 1]], [[-1, 0, 0, 1]]].map((terms) => atMost(terms, 0));
  const { faces, flatNormal } = new Volume(fieldOf(Z, [...signs, atMost(SUM, 1)]), BOX);
  assert.deepEqual([faces.map(({ kind }) => kind), flatNormal], [["face", "face", "face", "face"], null]);
  near(sum(faces.map(({ mesh }) => area(mesh))), 1.5 + sqrt(3) / 2, 1e-5);
  near(sum(faces.map(({ mesh }) => length(edgeLines(mesh)))), 2 * (3 + 3 * sqrt(2)), 1e-5);
});

test("what lies below a level in a ball is closed by a disk and a cap", () => {
  const { surfaces, caps } = new Volume(fieldOf(Z, [atMost(NORM, 1)]), BOX).below(-0.6);
  near(sum(surfaces.map(area)), 0.64 * PI);
  near(sum(caps.map(area)), 0.8 * PI);
  near(length(surfaces.flatMap(edgeLines)), 1.6 * PI);
});

test("a level set smaller than a cell is found at a seed", () => {
  const volume = new Volume(fieldOf(NORM), BOX), radius = 0.7 * volume.cell[0];
  assert.equal(sum(volume.below(radius ** 2).surfaces.map(area)), 0);
  near(sum(volume.below(radius ** 2, [[0, 0, 0]]).surfaces.map(area)), 4 * PI * radius ** 2, 0.08);
});

test("a union has no face inside itself", () => {
  const { faces } = new Volume(fieldOf(Z, [atMost(NORM, 1), atMost(Z, 0.2)], [atMost(NORM, 1), atMost([[-1, 0, 0, 1]], -0.2)]), BOX);
  near(sum(faces.map(({ mesh }) => area(mesh))), 4 * PI, 0.02);
});

test("one equality is a sheet, and two are a curve", () => {
  const flat = new Volume(fieldOf(NORM, [equals(SUM, 0)]), BOX);
  near(area(flat.faces[0].mesh), (3 * sqrt(3) * 2.6 ** 2) / 4, 1e-4);
  near(Math.abs(sum(flat.flatNormal)), sqrt(3), 1e-9);
  near(area(flat.below(1).caps[0]), PI);
  assert.equal(new Volume(fieldOf(Z, [equals(NORM, 1)]), BOX).flatNormal, null);
  const [{ mesh }] = new Volume(fieldOf(Z, [equals(NORM, 1), equals(Z, 0.6)]), BOX).faces;
  assert.equal(area(mesh), 0);
  near(length(edgeLines(mesh)), 1.6 * PI);
});

test("two inequalities that pin a plane make a flat region", () => {
  const volume = new Volume(fieldOf(NORM, [atMost(SUM, 0), atMost(SUM.map(([c, ...powers]) => [-c, ...powers]), 0)]), BOX);
  near(Math.abs(sum(volume.flatNormal)), sqrt(3), 1e-9);
});

test("a step's plane holds its line and the last move across it", () => {
  const lines = [[1, 2, 2], [0, 0, 1], [3, 0, 4], [3, 0, 4]].map((line) => unit(line));
  const steps = lines.map((direction, k) => ({ direction, outcome: k === 1 ? "stayed" : "moved" }));
  const path = [[0, 0, 0], lines[0], lines[0], along(lines[0], 2, lines[2]), along(lines[0], 3, lines[2])];
  const plane = stepPlane({ steps, path }, 3, lines[3], [0, 1, 0]);
  for (const point of path) near(plane.rise(point), 0, 1e-12);
  plane.project(path[4]).forEach((x, i) => near(x, [1, 0][i], 1e-12));
  // The first step has none before it, and here its slope lies along its line.
  near(Math.hypot(...stepPlane({ steps, path }, 0, lines[0], lines[0]).normal), 1, 1e-12);
});

test("a slice of a ball is a disk", () => {
  const outline = footprint(heldPlane(1, 0.6, NAMES), new Volume(fieldOf(Z, [atMost(NORM, 1)]), BOX), 1e-9);
  for (const point of outline) near(Math.hypot(...point), 0.8);
  near(length([...outline, outline[0]]), 1.6 * PI);
});

test("face on, a flat region has an area, and in any other slice it has none", () => {
  const field = fieldOf(NORM, [equals(SUM, 3), atMost(NORM, 4)]);
  const faceOn = new Cut(field, facingPlane([3, 0, 0], unit([1, 1, 1]), NAMES), [0, 0], 4);
  assert.deepEqual([faceOn.contains([0.6, 0.7]), faceOn.contains([0.8, 0.7])], [true, false]);
  near(faceOn.value([0.6, 0.8]), 4, 1e-12);
  assert.equal(new Cut(field, heldPlane(2, 1, NAMES), [0, 0], 4).pieces[0][0].isEquality, true);
});

test("a slice is read from its setting", () => {
  assert.deepEqual(readSlice("x2 = −0.5", ["x₁", "x₂", "x₃"]), { axis: 1, value: -0.5 });
  for (const text of ["", "z", "z =", "w = 1", "z = a", "z = 1 = 2"]) assert.equal(readSlice(text, NAMES), null);
});

test("a sphere fills its picture as a disk, and a pixel leads back to its point", () => {
  const mesh = sphere(), panel = { left: 0, top: 0, width: 300, height: 220 };
  const camera = new Camera({ yaw: 0.7, pitch: 0.3 }, [[-2, 3], [-4, 2], [-2, 2]], [6, 6, 6], panel, [mesh.points], 10);
  const rim = edgeLines(silhouette(mesh, camera.sight)).map((point) => point && camera.pixelOf(point));
  for (const [x, y] of rim.filter(Boolean)) near(Math.hypot(x - 150, y - 110), 100);
  near(length(rim), 200 * PI);
  const point = camera.pointAt([20, 30], [1, 2, 3]);
  camera.pixelOf(point).forEach((x, i) => near(x, [20, 30][i], 1e-9));
  near(dot(along(point, -1, [1, 2, 3]), camera.sight), 0, 1e-9);
});

test("a sheet is coloured by the band of f, and its far side comes first", () => {
  const mesh = sphere(), heights = atVertices(mesh, (point) => point[2]);
  const camera = new Camera({ yaw: 0, pitch: 0 }, BOX, [1, 1, 1], { left: 0, top: 0, width: 9, height: 9 }, [mesh.points], 0);
  const { x, z, i, intensity, customdata } = sheetFill([{ mesh, heights }], [-0.5, 0, 0.9], -1, camera);
  assert.equal(3 * i.length, mesh.triangles.length);
  assert.ok(i.every((vertex, k) => !k || x[vertex] >= x[i[k - 1]]));
  assert.deepEqual(intensity.map(Math.floor), z.map((height) => [-0.5, 0, 0.9].filter((level) => level <= height).length));
  assert.deepEqual(customdata, z.map((height) => -height));
});

test("dashes lie on their line, and are as long on the screen whatever its length", () => {
  const camera = new Camera({ yaw: 0, pitch: 0 }, BOX, [1, 1, 1], { left: 0, top: 0, width: 100, height: 100 }, [[0, 0, 0, 0, 1, 1]], 0);
  for (const side of [0.5, 2]) {
    const dashes = pointsOf(dashedFill({ x: [0, 3], y: [0, side], z: [0, 0] }, 5, camera));
    for (const [x, y] of dashes.filter(Boolean)) near(x * side, 3 * y, 1e-12);
    assert.equal(dashes.length / 3, 10 * side);
  }
});

for (const sign of [1, -1]) {
  test(`the escape cone of a bowl has its closed form, with sign ${sign}`, () => {
    const cone = escapeCone(new Problem({ ...tapeOf(3, NORM), sign }), [3, 1, 0.5], [[0, 0, 0]]);
    // A line gets halfway down if it passes within 45 degrees of the centre.
    near(cone.share, 1 - sqrt(0.5));
    assert.deepEqual([cone.level, cone.axes], [sign * 5.125, [true, false, false]]);
    assert.ok(cone.searches < 3200);
  });
}

test("a cone far narrower than the first mesh is found and measured", () => {
  // The region is a point's own small ball, and the unit ball 1000 away.
  const far = [...NORM, [-1200, 1], [-960, 0, 1], [-1280, 0, 0, 1]];
  const problem = new Problem(tapeOf(3, NORM, [[atMost(NORM, 1)], [atMost(far, 1 - 1e6)]]));
  near(escapeCone(problem, [600, 480, 640], [[0, 0, 0]]).share / 5e-7, 1, 0.05);
  assert.equal(escapeCone(problem, [0, 0, 0], [[0, 0, 0]]).share, 0);
});

test("no random line escapes within a plane, though an axis may", () => {
  const within = (terms, point) => escapeCone(new Problem(tapeOf(3, NORM, [[equals(terms, 0)]])), point, [[0, 0, 0]]);
  const [slanted, level] = [within(SUM, [1, -1, 0]), within(Z, [2, 1, 0])];
  assert.deepEqual([slanted.share, level.share, level.axes], [0, 0, [true, false, false]]);
});

test("a landscape ends on the region's own outline, and peaks where f is maximised", () => {
  const tape = tapeOf(2, NORM.slice(0, 2), [[atMost(NORM.slice(0, 2), 1)]]);
  const [valley, hill] = [1, -1].map((sign) => new Landscape(new Field({ ...tape, sign }), BOX.slice(1), 15));
  const rim = edgeLines(valley.parts[0].mesh);
  for (const point of rim.filter(Boolean)) near(Math.hypot(point[0], point[1]), 1, 1e-3);
  near(length(rim), 2 * PI);
  near(valley.height([0, 0]), 0);
  near(hill.height([0, 0]), 1);
  near(hill.valueAt(hill.height([0.3, 0.4])), -0.25, 1e-9);
});
