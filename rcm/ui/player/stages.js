// The main panel: a map, a surface, a scene in space, or a curve. Each keeps the user's view.

const STILL = { staticPlot: true };
const LIVE = { displayModeBar: false, scrollZoom: true, doubleClick: false, showSendToCloud: false, showTips: false };

function layer(host, name) {
  const element = document.createElement("div");
  element.className = `rcm-layer rcm-${name}`;
  host.append(element);
  return element;
}

function sized(figure, element) {
  const size = { width: Math.max(60, element.clientWidth), height: Math.max(60, element.clientHeight) };
  return { data: figure.data, layout: { ...figure.layout, ...size } };
}

function boxRanges(box) {
  return box[0].map((low, i) => [low, box[1][i]]);
}

function scaledRange([low, high], factor) {
  return [-1, 1].map((sense) => (low + high + sense * factor * (high - low)) / 2);
}

class Stage {
  constructor(player, host) {
    this.player = player;
    this.Plotly = player.Plotly;
    this.host = host;
  }

  get data() {
    return this.player.data;
  }

  draw(element, figure, config) {
    const { data, layout } = sized(figure, this.host);
    return this.Plotly.react(element, data, layout, config);
  }

  destroy() {
    for (const element of [...this.host.children]) {
      this.Plotly.purge(element);
      element.remove();
    }
  }
}

// A stage that pans and zooms in the plane. `chosen` is the user's view, or null for the whole run.
class FlatStage extends Stage {
  chosen = null;

  listen(element) {
    if (this.listening) return;
    this.listening = true;
    const current = () => ["xaxis", "yaxis"].map((axis) => [...element._fullLayout[axis].range]);
    element.on("plotly_relayout", (change) => {
      if (Object.keys(change).some((key) => key.includes("range"))) this.look(current());
    });
    element.on("plotly_relayouting", () => this.follow?.());
    let pressed = null;
    element.addEventListener("pointerdown", (event) => (pressed = event.button ? null : event), true);
    // Plotly covers the page while a button is down, so the release is caught at the window.
    window.addEventListener(
      "pointerup",
      (event) => {
        const isClick = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < 4;
        pressed = null;
        if (isClick) this.pick(element, event);
      },
      { capture: true, signal: this.player.signal },
    );
  }

  pick(element, event) {
    const corner = element.getBoundingClientRect();
    const { xaxis, yaxis } = element._fullLayout;
    const pixels = [event.clientX - corner.left - xaxis._offset, event.clientY - corner.top - yaxis._offset];
    if ([xaxis, yaxis].some((axis, i) => pixels[i] < 0 || pixels[i] > axis._length)) return;
    const point = [xaxis, yaxis].slice(0, this.data.n).map((axis, i) => {
      const digits = Math.ceil(-Math.log10((axis.range[1] - axis.range[0]) / axis._length));
      return Number(axis.p2d(pixels[i]).toFixed(Math.max(0, Math.min(100, digits))));
    });
    this.player.send("start", point);
  }

  look(ranges) {
    this.chosen = ranges;
    this.refresh();
    this.show(this.player.moment);
  }

  zoom(factor) {
    this.look(factor ? this.ranges.map((range) => scaledRange(range, factor)) : null);
  }
}

// Contours are slow to draw, so they lie still under a transparent layer that holds what moves.
class MapStage extends FlatStage {
  note = "Lighter is lower. Click to set the start.";
  backdrop = layer(this.host, "backdrop");
  overlay = layer(this.host, "overlay");
  canvas = new Canvas(this.Plotly, this.overlay, LIVE);

  refresh() {
    this.canvas.reset();
    const { margin } = this.data.figures.overlay.layout;
    const pixels = [this.host.clientWidth - margin.l - margin.r, this.host.clientHeight - margin.t - margin.b];
    const wanted = this.chosen ?? boxRanges(this.data.box);
    const perPixel = wanted.map(([low, high], i) => (high - low) / Math.max(20, pixels[i]));
    this.ranges = wanted.map((range, i) => scaledRange(range, Math.max(...perPixel) / perPixel[i]));

    const { field } = this.player;
    const figure = this.data.figures.backdrop;
    const { x, y, z, levels, rank } = field.ranked(this.ranges, 110);
    const { colorbar } = figure.data[0];
    const ticktext = tickLabels(colorbar.tickvals.map((k) => levels[k]));
    const width = this.ranges[0][1] - this.ranges[0][0];
    // The region's grid overhangs the view, so that its outline is not drawn along the frame.
    const outside = field.tape.pieces.length
      ? field.grid(this.ranges.map((range) => scaledRange(range, 1.04)), field.resolution(190, true), (point) =>
          Math.tanh(field.outsideness(point) / width),
        )
      : { visible: false };
    const contours = { x, y, z: z.map((row) => row.map(rank)), colorbar: { ...colorbar, ticktext } };
    this.still = filled(figure, { contours, outside }, this.ranges);
    this.draw(this.backdrop, this.still, STILL);
  }

  follow() {
    if (this.pending) return;
    this.pending = requestAnimationFrame(() => {
      this.pending = null;
      const live = this.overlay._fullLayout;
      if (live) this.Plotly.relayout(this.backdrop, { "xaxis.range": [...live.xaxis.range], "yaxis.range": [...live.yaxis.range] });
    });
  }

  show(moment) {
    // While the user drags, the view is theirs.
    if (this.overlay._dragging) return;
    const parts = moment.pathParts(this.ranges.map((range) => scaledRange(range, 5)));
    this.moving = filled(this.data.figures.overlay, { ...parts, cone: moment.fan?.cone ?? [] }, this.ranges);
    this.moving.data.unshift(...this.data.witness);
    this.canvas.draw(sized(this.moving, this.host));
    this.listen(this.overlay);
  }

  picture() {
    return sized({ data: [...this.still.data, ...this.moving.data], layout: this.still.layout }, this.host);
  }
}

class CurveStage extends FlatStage {
  note = "The thick part is feasible. Click to set the start.";
  plot = layer(this.host, "curve");

  refresh() {
    const { field } = this.player;
    const [xRange] = this.chosen ?? boxRanges(this.data.box);
    const curve = linspace(...xRange, 500).map((x) => [x, field.value([x])]);
    const allowed = curve.map((point) => (field.outsideness([point[0]]) <= 0 ? point : GAP));
    const heights = allowed.map((point) => point[1]).filter((value) => value !== null).sort((a, b) => a - b);
    const shown = [...heights.slice(0, Math.ceil(0.9 * heights.length)), ...this.data.values];
    const [low, high] = [Math.min(...shown), Math.max(...shown)];
    this.ranges = this.chosen ?? [xRange, low < high ? scaledRange([low, high], 1.3) : [low - 1, low + 1]];
    this.parts = { curve, allowed };
  }

  show(moment) {
    const parts = moment.pathParts(null, ([x]) => [x, this.player.field.value([x])]);
    this.figure = filled(this.data.figures.curve, { ...this.parts, ...parts }, this.ranges);
    this.draw(this.plot, this.figure, LIVE);
    this.listen(this.plot);
  }

  picture() {
    return sized(this.figure, this.host);
  }
}

class SpaceStage extends Stage {
  note = `${this.data.isFlat ? "On the plane, lighter is lower" : "Shells are level surfaces of f"}. Drag to turn.`;
  plot = layer(this.host, "space");

  refresh() {}

  figure(moment) {
    const figure = filled(this.data.figures.space, moment.pathParts(boxRanges(this.data.box)));
    figure.data.push(...this.data.witness);
    return figure;
  }

  // A wheel zoom is not written to the layout, so the camera is read from the scene itself.
  get camera() {
    return this.plot._fullLayout?.scene?._scene?.getCamera();
  }

  show(moment, camera = this.camera) {
    this.last = this.figure(moment);
    if (camera) this.last.layout.scene.camera = camera;
    this.draw(this.plot, this.last, LIVE);
  }

  zoom(factor) {
    const { camera } = this;
    for (const axis of factor && camera ? "xyz" : "") {
      camera.eye[axis] = camera.center[axis] + factor * (camera.eye[axis] - camera.center[axis]);
    }
    this.show(this.player.moment, factor ? camera : null);
  }

  picture() {
    this.last.layout.scene.camera = this.camera;
    return sized(this.last, this.host);
  }
}

// Height is a logarithm of f, or the tails would flatten every well.
class SurfaceStage extends SpaceStage {
  note = "Height is f, compressed. Drag to turn.";

  refresh() {
    const { field } = this.player;
    this.ranges = boxRanges(this.data.box);
    const { x, y, z, levels, rank } = field.ranked(this.ranges, 90);
    const inside = z.map((row, j) => row.map((value, i) => (field.outsideness([x[i], y[j]]) <= 0 ? value : null)));
    const numbers = (rows) => rows.flat().filter((value) => value !== null);
    const shown = numbers(inside).length > 50 ? inside : z;
    const highest = Math.max(...numbers(shown), ...this.data.values);
    const top = this.data.figures.surface.layout.scene.zaxis.range[1];
    const unit = levels[9] - levels[0] || 1;
    const stretch = (value) => Math.asinh((value - levels[0]) / unit);
    const height = (value) => (value === null ? null : top * (0.04 + (0.92 * stretch(value)) / (stretch(highest) || 1)));
    this.sheet = { x, y, z: shown.map((row) => row.map(height)), surfacecolor: z.map((row) => row.map(rank)) };
    const marks = [0, 0.5, 1].map((share) => levels[0] + unit * Math.sinh(share * stretch(highest)));
    this.ticks = { tickvals: marks.map(height), ticktext: tickLabels(marks) };
    this.lift = (point) => [...point, height(field.value(point)) + top / 100];
  }

  figure(moment) {
    const minimizers = this.data.minimizers.map(this.lift);
    const parts = { ...moment.pathParts(this.ranges, this.lift, 60), minimizers, sheet: this.sheet };
    const figure = filled(this.data.figures.surface, parts);
    Object.assign(figure.layout.scene.zaxis, this.ticks);
    return figure;
  }
}
