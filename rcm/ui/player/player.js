// The player: controls, keys and captions around the panels. It works without a server.

const CHARTS = ["restriction", "progress", "directions", "fan"];
const STEP_MILLISECONDS = 900;

class Player {
  // `send(name, value)` reaches Python; an exported page has none.
  constructor(root, Plotly, send, onStep) {
    this.root = root;
    this.Plotly = Plotly;
    this.send = send ?? (() => {});
    this.isLive = Boolean(send);
    this.onStep = onStep ?? (() => {});
    this.lifetime = new AbortController();
    this.signal = this.lifetime.signal;
    this.step = 0;
    this.phase = MOVE;
    this.canvases = Object.fromEntries(
      CHARTS.map((name) => [name, new Canvas(Plotly, this.part(name).firstElementChild, STILL)]),
    );
    this.wire();
    this.observer = new ResizeObserver(() => this.resize());
    this.observer.observe(root);
  }

  part(name) {
    return this.root.querySelector(`[data-part="${name}"]`);
  }

  wire() {
    const actions = {
      first: () => this.seek(0),
      back: () => this.turn(-1),
      play: () => (this.timer ? this.pause() : this.play()),
      next: () => this.turn(1),
      last: () => this.seek(this.data.steps.length),
      more: () => this.goOn(),
      surface: () => this.setSurface(!this.isSurface),
      "zoom-in": () => this.stage.zoom(1 / 1.5),
      "zoom-out": () => this.stage.zoom(1.5),
      fit: () => this.stage.zoom(0),
      save: (button) => this.save(button.dataset.chart),
    };
    this.root.addEventListener("click", (event) => {
      const button = event.target.closest("[data-action]");
      if (!button || !this.data) return;
      actions[button.dataset.action](button);
      // After a mouse click, space should play rather than press this button again.
      if (event.detail) this.root.focus({ preventScroll: true });
    });
    this.part("scrubber").oninput = (event) => this.seek(Number(event.target.value));
    this.part("slow").onchange = () => this.seek(this.step);
    this.part("table").ontoggle = () => this.fillTable();
    const keys = { ArrowLeft: "back", ArrowRight: "next", " ": "play", Home: "first", End: "last" };
    const typing = "input, textarea, select, [contenteditable], [role=slider], [role=combobox], [role=listbox], [role=dialog], [role=radiogroup], [role=tab]";
    document.addEventListener(
      "keydown",
      (event) => {
        const { key, target } = event;
        if (!keys[key] || !this.data || event.altKey || event.ctrlKey || event.metaKey) return;
        const isOurs = target === this.part("scrubber") || (target === this.part("slow") && key !== " ");
        if (!isOurs && target.closest?.(key === " " ? `${typing}, button, summary, a` : typing)) return;
        event.preventDefault();
        actions[keys[key]]();
      },
      { signal: this.signal },
    );
  }

  // New data for the same run keeps the step, and for the same problem it keeps the view.
  load(data, step) {
    const before = this.data;
    this.data = data;
    this.field = new Field(data.field);
    for (const [name, colour] of Object.entries(data.palette)) this.root.style.setProperty(`--rcm-${name}`, colour);
    this.root.style.setProperty("--rcm-scale", data.scale);
    this.root.dataset.layout = data.n > 3 ? "charts" : data.fans.length ? "fan" : "map";
    this.part("surface").hidden = data.n !== 2;
    this.part("star").hidden = !data.hasMinimum || data.n > 3;
    this.part("star").firstElementChild.textContent = data.n === 3 ? "◆" : "★";
    this.part("more").hidden = !(this.isLive && data.canGoOn);
    this.part("scrubber").max = data.steps.length;
    this.part("progress-note").textContent = data.hasMinimum ? "How far f is above f*." : "f never rises.";
    if (step !== undefined) {
      this.pause();
      [this.step, this.phase] = [step, MOVE];
    }
    this.step = Math.min(this.step, data.steps.length);
    if (before?.problemId !== data.problemId || !this.stage) this.setSurface(this.isSurface && data.n === 2);
    else this.redraw();
    this.fillTable();
    if (this.resumeAfter !== undefined && data.steps.length > this.resumeAfter) {
      this.resumeAfter = undefined;
      this.play();
    }
  }

  setSurface(isSurface) {
    this.isSurface = isSurface;
    this.stage?.destroy();
    const Kind = isSurface ? SurfaceStage : [CurveStage, MapStage, SpaceStage][this.data.n - 1];
    this.stage = Kind && new Kind(this, this.part("stage"));
    this.part("surface").textContent = isSurface ? "Contours" : "Surface";
    const note = this.stage?.note ?? "";
    this.part("stage-note").textContent = this.isLive ? note : note.replace(/ Click.*/, "");
    this.redraw();
  }

  get size() {
    return ["stage", "restriction", "progress"].map((name) => this.part(name)).map((e) => `${e.clientWidth} ${e.clientHeight}`).join();
  }

  resize() {
    if (this.data && this.root.clientWidth && this.size !== this.drawnSize) this.redraw();
  }

  redraw() {
    this.drawnSize = this.size;
    for (const name of CHARTS) this.canvases[name].reset();
    this.stage?.refresh();
    this.render();
  }

  get isSlow() {
    return this.part("slow").checked;
  }

  get moment() {
    return Object.assign(new Moment(this.data, this.step, this.phase), { slow: this.isSlow });
  }

  get isAtEnd() {
    return this.step === this.data.steps.length && this.phase === MOVE;
  }

  seek(step) {
    if (!this.data) return;
    this.pause();
    [this.step, this.phase] = [step, MOVE];
    this.render();
  }

  advance(sense) {
    if (sense > 0 ? this.isAtEnd : this.step === 0) return;
    const position = MOVE * this.step + this.phase - 1 + sense * (this.isSlow ? 1 : MOVE);
    [this.step, this.phase] = [Math.floor(position / MOVE), (position % MOVE) + 1];
    this.render();
  }

  turn(sense) {
    this.pause();
    this.advance(sense);
  }

  play() {
    if (this.isAtEnd) this.seek(0);
    const tick = () => {
      this.timer = setTimeout(tick, STEP_MILLISECONDS / Number(this.part("speed").value));
      this.advance(1);
      if (this.isAtEnd) this.pause();
    };
    this.pause();
    this.setPlaying(true);
    tick();
  }

  pause() {
    clearTimeout(this.timer);
    this.timer = null;
    this.setPlaying(false);
  }

  setPlaying(isPlaying) {
    this.part("play").setAttribute("aria-label", isPlaying ? "Pause" : "Play");
    this.root.classList.toggle("rcm-playing", isPlaying);
  }

  goOn() {
    this.seek(this.data.steps.length);
    this.resumeAfter = this.step;
    this.send("more", this.step);
  }

  chart(name, moment) {
    return name === "fan" ? moment.fanFigure() : moment[name](this.field);
  }

  render() {
    const { moment } = this;
    const total = this.data.steps.length;
    // Read every size before any drawing, so that the browser lays the page out only once.
    const charts = CHARTS.filter((name) => this.data.figures[name]).map((name) => {
      const figure = this.chart(name, moment);
      return [name, sized(figure, this.part(name)), figure.note];
    });
    this.stage?.show(moment);
    for (const [name, figure, note] of charts) {
      this.canvases[name].draw(figure);
      if (note) this.part(`${name}-note`).textContent = note;
    }
    const [title, caption] = moment.caption;
    this.part("caption-title").textContent = title;
    this.part("caption").textContent = caption;
    this.part("restriction-title").textContent = this.step ? "f along this line" : "f along the first line";
    this.part("polynomial").textContent = moment.record && this.phase >= RESTRICTION ? moment.record.polynomial : "";
    this.part("scrubber").value = this.step;
    this.part("count").textContent = `${this.step} / ${total}`;
    this.root.querySelector("tr.rcm-current")?.classList.remove("rcm-current");
    this.part("rows").children[this.step - 1]?.classList.add("rcm-current");
    this.root.dataset.step = this.step;
    this.root.dataset.phase = this.phase;
    this.onStep(this.step);
  }

  fillTable() {
    if (!this.part("table").open) return;
    const rows = this.data.steps.map(({ kind, row }, k) => {
      const line = document.createElement("tr");
      for (const text of [k + 1, kind, ...row]) line.insertCell().textContent = text;
      line.classList.toggle("rcm-current", k + 1 === this.step);
      line.onclick = () => this.seek(k + 1);
      return line;
    });
    this.part("rows").replaceChildren(...rows);
  }

  save(name) {
    const { data, layout } = name === "stage" ? this.stage.picture() : sized(this.chart(name, this.moment), this.part(name));
    const figure = structuredClone({ data, layout: { ...layout, paper_bgcolor: this.data.palette.paper } });
    const options = { format: "png", width: layout.width, height: layout.height, scale: 3 };
    return this.Plotly.downloadImage(figure, { ...options, filename: `rcm-${name === "stage" ? "map" : name}-step-${this.step}` });
  }

  destroy() {
    this.pause();
    this.lifetime.abort();
    this.observer.disconnect();
    this.stage?.destroy();
    for (const name of CHARTS) this.Plotly.purge(this.part(name).firstElementChild);
    this.data = null;
  }
}
