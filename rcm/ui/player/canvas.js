// One Plotly plot that is redrawn at every step.

class Canvas {
  constructor(Plotly, element, config) {
    this.Plotly = Plotly;
    this.element = element;
    this.config = config;
  }

  // The next figure may differ in anything.
  reset() {
    this.drawn = null;
  }

  // Until the next reset, figures may differ only in their points, line colours and ranges.
  draw({ data, layout }) {
    // Plotly would drop a trace without points, and it could not be filled in later.
    const traces = data.map((trace) => (trace.x?.length ? trace : { ...trace, x: [null], y: [null] }));
    if (this.drawn && layout.yaxis.title?.text === this.element.layout.yaxis.title?.text) {
      try {
        return this.update(traces, layout);
      } catch (error) {
        console.warn("rcm: falling back to a full redraw", error);
      }
    }
    this.Plotly.react(this.element, traces.map((trace) => ({ ...trace })), layout, this.config);
    this.drawn = traces;
  }

  // Plotly.react checks every attribute of every trace anew, which is nine tenths of its time.
  // This calls Plotly's scatter renderer directly, and so depends on its internals.
  update(traces, layout) {
    const plot = this.element;
    traces.forEach((trace, index) => {
      if (trace.x === this.drawn[index].x) return;
      const full = plot._fullData[index];
      const points = { x: trace.x, y: trace.y, ...(trace.text && { text: trace.text }) };
      Object.assign(plot.data[index], points, trace.line && { line: trace.line });
      Object.assign(full, points, { _length: trace.x.length });
      if (trace.line) full.line.color = trace.line.color;
      plot.calcdata[index] = full._module.calc(plot, full);
      Object.assign(plot.calcdata[index][0], { trace: full, t: {} });
    });
    this.drawn = traces;
    const moved = ["xaxis", "yaxis"].filter(
      (axis) => layout[axis].range && String(layout[axis].range) !== String(plot.layout[axis].range),
    );
    if (moved.length) {
      this.Plotly.relayout(plot, Object.fromEntries(moved.map((axis) => [`${axis}.range`, layout[axis].range])));
    } else {
      plot._fullLayout._basePlotModules[0].plot(plot);
    }
  }
}
