// Paints lit triangles into pixels, nearest in front. Under software WebGL, as on many lecture
// hall computers, a Plotly scene takes several times as long to redraw as a whole step may.

import { contour, edgeLines } from "../geometry/mesh.js";

/** @import {Camera} from "./camera.js" */
/** @import {Mesh} from "../geometry/mesh.js" */
/** @import {Point} from "../geometry/numbers.js" */
/** @import {Pen, Stroke} from "./pen.js" */

/**
 * A surface of one colour, or in bands: colour k where its values are between levels k - 1 and k.
 * `opacity` is where it faces the viewer and where it is seen edge on. `shadow` is how dark it gets.
 * @typedef {{colours: string[], levels?: number[], opacity: number[], shadow: number}} Material
 */

/** @typedef {{mesh: Mesh, values?: ArrayLike<number>}} Part */

const TONES = 64;
// Right, up, and towards the viewer.
const LIGHT = [-0.35, 0.5, 0.79];
// A line on a surface is hidden only by what lies this many pixels in front of it.
const DEPTH_SLACK = 5;

/** @param {string} colour as rgb(), rgba() or #rrggbb */
function channels(colour) {
  if (colour.startsWith("#")) return [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return (colour.match(/[\d.]+/g) ?? []).slice(0, 3).map(Number);
}

/** Each band's pixel for each tone, from unlit to fully lit. @param {Material} material */
function tones({ colours, opacity, shadow }) {
  const bytes = new Uint8ClampedArray(4 * TONES * colours.length);
  colours.map(channels).forEach((colour, band) => {
    for (let tone = 0; tone < TONES; tone++) {
      const light = tone / (TONES - 1), gloss = 0.6 * shadow * light ** 8;
      const at = 4 * (band * TONES + tone);
      for (let i = 0; i < 3; i++) bytes[at + i] = colour[i] * (1 - shadow * (1 - light)) * (1 - gloss) + 255 * gloss;
      bytes[at + 3] = 255 * (opacity[1] + light * (opacity[0] - opacity[1]));
    }
  });
  return new Uint32Array(bytes.buffer);
}

export class Raster {
  width = 0;
  height = 0;
  depths = new Float32Array(0);
  pixels = new Uint32Array(0);
  /** @type {OffscreenCanvas | undefined} */
  canvas;

  /** Forgets what was painted, so that it hides nothing. @param {number[]} size */
  clear([width, height]) {
    if (width !== this.width || height !== this.height) {
      Object.assign(this, { width, height, depths: new Float32Array(width * height), pixels: new Uint32Array(width * height) });
    }
    this.depths.fill(-Infinity);
  }

  /**
   * @param {Camera} camera
   * @param {Part[]} parts
   * @param {Material} material
   * @returns {number[]} the first row that may have changed, and the one after the last
   */
  add(camera, parts, material) {
    const { width, height, depths, pixels } = this;
    const table = tones(material), { levels = [] } = material;
    let first = height, last = 0;
    for (const { mesh, values } of parts) {
      const { triangles } = mesh, places = camera.places(mesh.points), normals = camera.normals(mesh.normals);
      const light = new Float32Array(places.length / 3);
      for (let vertex = 0; vertex < light.length; vertex++) {
        const x = normals[3 * vertex], y = normals[3 * vertex + 1], z = normals[3 * vertex + 2];
        // Both sides are lit, and the cosine is spread out so that the far side keeps its shape.
        light[vertex] = (TONES - 1) * Math.max(0, 0.25 + 0.75 * (x * LIGHT[0] + y * LIGHT[1] + z * LIGHT[2]) * Math.sign(z));
      }
      for (let t = 0; t < triangles.length; t += 3) {
        const a = triangles[t], b = triangles[t + 1], c = triangles[t + 2];
        const ax = places[3 * a], ay = places[3 * a + 1], az = places[3 * a + 2];
        const bx = places[3 * b] - ax, by = places[3 * b + 1] - ay, bz = places[3 * b + 2] - az;
        const cx = places[3 * c] - ax, cy = places[3 * c + 1] - ay, cz = places[3 * c + 2] - az;
        const area = bx * cy - cx * by;
        if (!area) continue;
        const left = Math.max(0, Math.ceil(ax + Math.min(0, bx, cx) - 0.5)), right = Math.floor(Math.min(width - 1, ax + Math.max(0, bx, cx) - 0.5)) | 0;
        const top = Math.max(0, Math.ceil(ay + Math.min(0, by, cy) - 0.5)), bottom = Math.floor(Math.min(height - 1, ay + Math.max(0, by, cy) - 0.5)) | 0;
        if (left > right || top > bottom) continue;
        first = Math.min(first, top);
        last = Math.max(last, bottom + 1);
        const bAcross = cy / area, bDown = -cx / area, cAcross = -by / area, cDown = bx / area;
        for (let y = top | 0; y <= bottom; y++) {
          // The shares of the corners b and c in the middle of a pixel.
          let u = (left + 0.5 - ax) * bAcross + (y + 0.5 - ay) * bDown, v = (left + 0.5 - ax) * cAcross + (y + 0.5 - ay) * cDown;
          for (let x = left | 0; x <= right; x++, u += bAcross, v += cAcross) {
            if (u < 0 || v < 0 || u + v > 1) continue;
            const at = y * width + x, depth = az + u * bz + v * cz;
            if (depth <= depths[at]) continue;
            depths[at] = depth;
            let band = 0;
            if (values) {
              const value = values[a] + u * (values[b] - values[a]) + v * (values[c] - values[a]);
              while (band < levels.length && value > levels[band]) band++;
            }
            pixels[at] = table[band * TONES + ((light[a] + u * (light[b] - light[a]) + v * (light[c] - light[a])) | 0)];
          }
        }
      }
    }
    return [first, last];
  }

  /**
   * Paints what of these parts lies in front of all that was painted since the last `clear`.
   * @param {Pen} pen
   * @param {Camera} camera
   * @param {Part[]} parts
   * @param {Material} material
   */
  paint({ context }, camera, parts, material) {
    const [top, bottom] = this.add(camera, parts, material);
    if (top >= bottom) return;
    const { width, height } = this;
    if (this.canvas?.width !== width || this.canvas.height !== height) this.canvas = new OffscreenCanvas(width, height);
    const image = new ImageData(new Uint8ClampedArray(this.pixels.buffer), width, height);
    // A sharper screen blends in the next row on either side, so those must be fresh too.
    this.canvas.getContext("2d", { willReadFrequently: true })?.putImageData(image, 0, 0, 0, top - 1, width, bottom - top + 2);
    context.globalAlpha = 1;
    context.drawImage(this.canvas, 0, top, width, bottom - top, 0, top, width, bottom - top);
    this.pixels.fill(0, top * width, bottom * width);
  }

  /** Whether it is covered all round. Beside an outline it is not. @param {Point} place */
  hides([x, y, depth]) {
    const { width, height, depths } = this;
    if (!(x >= 2 && y >= 2 && x < width - 2 && y < height - 2)) return false;
    const at = (y | 0) * width + (x | 0);
    return Math.min(depths[at - 2], depths[at + 2], depths[at - 2 * width], depths[at + 2 * width]) > depth + DEPTH_SLACK;
  }

  /**
   * Lines in pixels, split into what is in sight and what the painted surfaces hide.
   * @param {Camera} camera
   * @param {Stroke} stroke
   */
  lines(camera, stroke) {
    /** @type {{seen: Stroke, hidden: Stroke}} */
    const lines = { seen: [], hidden: [] };
    const places = stroke.map((point) => point && camera.place(point));
    places.forEach((place, k) => {
      const last = places[k - 1];
      if (!place || !last) return;
      const line = this.hides(place) || this.hides(last) ? lines.hidden : lines.seen;
      if (line.at(-1) !== last) line.push(null, last);
      line.push(place);
    });
    return lines;
  }
}

/** Evens out the kinks of a line that crosses flat triangles. @param {Stroke} stroke */
function smoothed(stroke) {
  return stroke.map((point, k) => {
    const [before, after] = [stroke[k - 1], stroke[k + 1]];
    return point && before && after ? point.map((x, i) => (before[i] + 2 * x + after[i]) / 4) : point;
  });
}

/**
 * Where a surface turns away from the viewer.
 * @param {Camera} camera
 * @param {Mesh} mesh
 */
export function silhouette(camera, mesh) {
  const [x, y, z] = camera.sight, { normals } = mesh;
  const facing = new Float64Array(normals.length / 3);
  for (let k = 0; k < facing.length; k++) facing[k] = x * normals[3 * k] + y * normals[3 * k + 1] + z * normals[3 * k + 2];
  return smoothed(smoothed(edgeLines(contour(mesh, facing, 0))));
}
