// What each named trace holds at one moment of a run. A moment is a step and, in slow mode, a phase.

const TOSS = 1, DIRECTION = 2, RESTRICTION = 3, MOVE = 4;
const GAP = [null, null, null];

function columns(points) {
  return { x: points.map((p) => p[0]), y: points.map((p) => p[1]), z: points.map((p) => p[2]) };
}

// The figure with these traces filled in, and these axis ranges.
function filled(figure, parts, ranges = []) {
  const layout = structuredClone(figure.layout);
  ranges.forEach((range, k) => {
    if (range) Object.assign(layout[`${"xy"[k]}axis`], { range: [...range], autorange: false });
  });
  const data = figure.data.map((trace) => {
    const part = parts[trace.meta];
    return part ? { ...trace, ...(Array.isArray(part) ? columns(part) : part) } : trace;
  });
  return { data, layout };
}

class Moment {
  constructor(data, step, phase) {
    this.data = data;
    this.step = step;
    this.phase = phase;
    // Steps whose move has been made.
    this.done = phase === MOVE ? step : step - 1;
    // Before the first step, its line is shown as what comes next.
    this.index = Math.max(step, 1) - 1;
    this.record = data.steps[this.index];
    this.showsLine = Boolean(this.record) && phase >= DIRECTION;
  }

  at(length) {
    return this.data.path[this.index].map((x, i) => x + length * this.record.direction[i]);
  }

  // The feasible intervals within a range of lengths.
  feasible([low, high]) {
    return this.record.intervals
      .map(([a, b]) => [Math.max(a ?? low, low), Math.min(b ?? high, high)])
      .filter(([a, b]) => a <= b);
  }

  // The lengths for which the line is within a box, given as one range a variable.
  within(ranges) {
    let low = -Infinity, high = Infinity;
    ranges.forEach((range, i) => {
      const rate = this.record.direction[i];
      if (!rate) return;
      const ends = range.map((edge) => (edge - this.data.path[this.index][i]) / rate);
      low = Math.max(low, Math.min(...ends));
      high = Math.min(high, Math.max(...ends));
    });
    return low < high ? [low, high] : [0, 0];
  }

  // Path and search line. `lift` places a point, and `samples` is the nodes a piece of line needs.
  pathParts(ranges, lift = (point) => point, samples = 2) {
    const { path, steps } = this.data;
    const parts = { axis: [], random: [], line: [], chord: [], ray: [] };
    for (let k = 0; k < this.done; k++) {
      if (steps[k].length) parts[steps[k].kind].push(lift(path[k]), lift(path[k + 1]), GAP);
    }
    parts.start = [lift(path[0])];
    parts.point = [lift(path[this.done])];
    if (!this.showsLine || !ranges) return parts;
    const drawn = (span) => [...linspace(...span, samples).map((t) => lift(this.at(t))), GAP];
    const span = this.within(ranges);
    parts.line = drawn(span);
    if (this.step) parts.chord = this.feasible(span).flatMap(drawn);
    if (this.record.ray && this.done > this.index) parts.ray = drawn([0, span[this.record.ray > 0 ? 1 : 0]]);
    return parts;
  }

  restriction(field) {
    const { record, data } = this;
    const names = ["feasible", "curve", "allowed", "critical", "end", "above", "here", "winner"];
    const parts = Object.fromEntries(names.map((name) => [name, []]));
    if (!record) return filled(data.figures.restriction, parts);
    const [bottom, top] = record.values;
    const room = 20 * (top - bottom);
    const height = (t) => Math.max(bottom - room, Math.min(top + room, field.value(this.at(t)) ?? Infinity));
    // The candidates are nodes too, so that a narrow well is drawn to its very bottom.
    const curve = ([a, b], count) =>
      [...linspace(a, b, count), ...record.candidates.map(([t]) => t).filter((t) => a < t && t < b)]
        .sort((s, t) => s - t)
        .map((t) => [t, height(t)]);
    parts.here = [[0, data.values[this.index]]];
    if (this.phase >= RESTRICTION) {
      parts.curve = curve(record.lengths, 120);
      for (const [a, b] of this.feasible(record.lengths)) {
        parts.feasible.push([a, bottom - room], [a, top + room], [b, top + room], [b, bottom - room], GAP);
        parts.allowed.push(...curve([a, b], 120), GAP);
      }
      for (const [t, value, kind] of record.candidates) {
        if (kind === "stay" || t < record.lengths[0] || t > record.lengths[1]) continue;
        if (value !== null && value <= top) parts[kind].push([t, value]);
        else parts.above.push([t, top - (top - bottom) / 30]);
      }
      parts.allowed = { ...columns(parts.allowed), line: { color: data.palette[record.kind], width: 3.5 * data.scale } };
    }
    parts.winner = { x: [], text: [""] };
    if (this.done > this.index && !record.ray) {
      const text = [record.length ? "lowest" : "stays"];
      parts.winner = { ...columns([[record.length, data.values[this.index + 1]]]), text };
    }
    const { offset } = record;
    const figure = filled(data.figures.restriction, parts, [record.lengths, record.values.map((y) => y - offset)]);
    if (offset) {
      figure.layout.yaxis.title.text = "change of f";
      for (const trace of figure.data) trace.y = trace.y?.map((y) => (y === null ? y : y - offset));
    }
    return figure;
  }

  progress() {
    const figure = this.data.figures.progress;
    const heights = figure.data[0].y;
    const parts = { axis: [], random: [], point: [[this.done, heights[this.done]]] };
    for (let k = 1; k <= this.done; k++) parts[this.data.steps[k - 1].kind].push([k, heights[k]]);
    return filled(figure, parts);
  }

  directions() {
    const parts = { "axis-moved": [], "axis-idle": [], "random-moved": [], "random-idle": [], line: [] };
    for (const { kind, progressed, disk } of this.data.steps.slice(0, this.done)) {
      parts[`${kind}-${progressed ? "moved" : "idle"}`].push(disk);
    }
    if (this.showsLine) parts.line = [this.record.disk.map((x) => -x), this.record.disk];
    const tally = (kind) => {
      const moved = parts[`${kind}-moved`].length;
      return `${moved}/${moved + parts[`${kind}-idle`].length} ${kind}`;
    };
    return { ...filled(this.data.figures.directions, parts), note: `Moved: ${tally("axis")}, ${tally("random")}` };
  }

  get fan() {
    return this.data.fans[this.data.fanOfStep[this.done]];
  }

  fanFigure() {
    const empty = { cone: [], poles: [], best: [], tied: [], unbounded: [] };
    const figure = filled(this.data.figures.fan, this.fan?.series ?? empty, [null, this.fan?.span]);
    return { ...figure, note: this.fan?.text ?? "The cone is computed only for the first points of a long run." };
  }

  get caption() {
    const { data, step, phase } = this;
    if (!step) return ["Start.", `${data.opening} Press play, or step with the arrow keys.`];
    const ending = this.done === data.steps.length ? ` ${data.ending}` : "";
    const slowly = phase < MOVE || this.slow;
    const title = slowly ? `, ${["toss", "direction", "restriction", "move"][phase - 1]}` : "";
    return [`Step ${step}${title}.`, this.record.captions[slowly ? phase : 0] + ending];
  }
}
