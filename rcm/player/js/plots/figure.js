// The drawing layer: a picture that rcm/figures defines, filled with data and drawn by Plotly.

import { append, download } from "../widgets/dom.js";

/** @import {Look} from "../widgets/dom.js" */
/** @import {Point} from "../geometry/numbers.js" */

/** @typedef {Record<string, any>} Spec a trace or a layout, or a part of one, in Plotly's terms */
/** @typedef {Record<string, Spec>} Fills the data of each trace that is shown, by its name */
/** @typedef {(Point | null)[]} Stroke points to join, with null for a break */
/** @typedef {{data: Spec[], layout: Spec}} Drawing */

const AT_ONCE = { transition: { duration: 0 }, frame: { duration: 0, redraw: false }, mode: "immediate" };
// A saved PNG has this many pixels for each one of the page, to be fit for print.
const SAVED_SHARPNESS = 3;

/** @type {any} Our own copy, since Streamlit's charts overwrite `window.Plotly`. */
let Plotly;
/** @type {Promise<void> | undefined} */
let loading;

let lastTurn = Promise.resolve();

/** Side panels take turns, one after each frame, so that together they never hold up the map. */
function nextTurn() {
  return (lastTurn = lastTurn.then(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))));
}

/**
 * Must have finished before the first figure is made.
 * @param {() => Promise<Response>} fetchSource of plotly.js; called once for a page
 */
export function loadPlotly(fetchSource) {
  return (loading ??= fetchSource().then(async (response) => {
    const parts = ["const module = { exports: {} };", await response.blob(), "\nexport default module.exports;"];
    Plotly = (await import(URL.createObjectURL(new Blob(parts, { type: "text/javascript" })))).default;
  }));
}

/**
 * The fill of a trace that goes through these points.
 * @param {Stroke} points
 * @param {Spec} [others]
 * @returns {Spec}
 */
export function through(points, others = {}) {
  // Plotly drops a trace that has no entries, and could not then move it.
  const entries = points.length ? points : [null];
  const axes = [..."xyz"].slice(0, points.find(Boolean)?.length ?? 2);
  return { ...Object.fromEntries(axes.map((axis, i) => [axis, entries.map((point) => point?.[i] ?? null)])), ...others };
}

/** @param {string} text for a label, in which Plotly would read tags */
export function literal(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

/** @type {(value: any) => boolean} */
const isRecord = (value) => value?.constructor === Object;

/**
 * A copy, in which records are merged at every depth and all else is replaced.
 * @param {Spec} base
 * @param {Spec} [changes]
 * @returns {Spec}
 */
export function merged(base, changes = {}) {
  const all = { ...base, ...changes };
  for (const key in all) if (isRecord(all[key])) all[key] = merged(isRecord(base[key]) ? base[key] : {}, changes[key]);
  return all;
}

/**
 * @param {any} a
 * @param {any} b
 * @param {boolean} [keysOnly] whether they need only set the same attributes
 * @returns {boolean}
 */
function isSame(a, b, keysOnly = false) {
  if (Object.is(a, b)) return true;
  if (isRecord(a) && isRecord(b)) return isSame(Object.keys(a), Object.keys(b)) && Object.keys(a).every((key) => isSame(a[key], b[key], keysOnly));
  return keysOnly || (Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((entry, k) => isSame(entry, b[k])));
}

/**
 * The traces to animate, or null if the whole figure must be drawn again.
 * @param {Drawing} old
 * @param {Drawing} next
 */
export function movedTraces(old, next) {
  const legend = (/** @type {Drawing} */ { data }) => data.map(({ meta, name, showlegend, mode }) => [meta, name, showlegend, mode]);
  if (!isSame(old.layout, next.layout) || !isSame(legend(old), legend(next))) return null;
  const changed = [...next.data.keys()].filter((k) => !isSame(old.data[k], next.data[k]));
  // Animating wipes out every trace that is not a scatter trace.
  if (changed.length && next.data.some(({ type, opacity }) => type !== "scatter" && opacity !== 0)) return null;
  // Plotly stacks the traces that it animates side by side, so those between them go along.
  const moved = [...next.data.keys()].filter((k) => k >= changed[0] && k <= changed[changed.length - 1]);
  return moved.every((k) => next.data[k].type === "scatter" && isSame(old.data[k], next.data[k], true)) ? moved : null;
}

/** @param {string} text three letters for a button of Plotly's bar */
function lettered(text) {
  return { svg: `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20"><text x="10" y="15" font-size="13" font-weight="700" text-anchor="middle" textLength="20" lengthAdjust="spacingAndGlyphs" fill="var(--rcm-muted)">${text}</text></svg>` };
}

/** A Plotly figure that fills an element. It keeps the user's zoom, camera and legend. */
export class Figure {
  /** @type {{look: Look, name: string, fills: Fills, layout: Spec} | null} */
  wanted = null;
  /** @type {Drawing | null} */
  shown = null;
  /** @type {Promise<void> | null} Lasts until the picture is the one that was last asked for. */
  drawing = null;
  isStale = false;
  /** Whether it follows the hand, and so is drawn at once. */
  isMain = false;
  /** While the user drags the axes, a drawing would snap them back. */
  isDragged = false;
  /** Plotly forgets the user's view when this changes. */
  revision = 1;
  /** @type {Record<string, (event: any) => void>} Handlers of Plotly's events, such as `plotly_click`. */
  events = {};
  /** @type {Spec} Added to Plotly's configuration. */
  config = {};
  /** @type {Spec[]} Added to Plotly's bar. */
  moreButtons = [];
  lifetime = new AbortController();

  /** @param {HTMLElement} element positioned, as the class `rcm-plot` is */
  constructor(element) {
    this.element = element;
    /** @type {any} Plotly's element. */
    this.plot = append(element, '<div class="rcm-figure"></div>');
    this.size = [element.clientWidth, element.clientHeight];
    this.observer = new ResizeObserver(() => {
      const size = [element.clientWidth, element.clientHeight];
      if (isSame(size, this.size)) return;
      this.size = size;
      this.resized();
    });
    this.observer.observe(element);
    const options = { signal: this.lifetime.signal, capture: true };
    // Plotly's flat axes would keep a finger from scrolling the page, and they have no pinch.
    this.plot.addEventListener("touchstart", (/** @type {Event} */ event) => this.isFlat && event.stopPropagation(), options);
    addEventListener("pointerup", () => this.isDragged && setTimeout(() => this.release()), options);
  }

  /**
   * Asks for a picture. Those asked for while Plotly is busy are dropped, but for the last.
   * @param {Look} look
   * @param {string} name of one of the look's pictures
   * @param {Fills} fills "lane:2" is one more trace in the style of "lane"
   * @param {Spec} [layout] changes to the picture's own
   */
  draw(look, name, fills, layout = {}) {
    this.wanted = { look, name, fills, layout };
    this.redraw();
  }

  redraw() {
    this.isStale = true;
    this.plot.ariaBusy = "true";
    this.drawing ??= this.catchUp();
  }

  resized() {
    this.redraw();
  }

  release() {
    this.isDragged = false;
    this.redraw();
  }

  async catchUp() {
    try {
      do {
        // The wait also makes one drawing of all that one event asks for.
        await (this.isMain || !this.size[0] || nextTurn());
        if (this.isDragged || !this.wanted || !this.size[0] || !this.size[1]) return;
        this.isStale = false;
        await this.render(this.filled(this.wanted));
      } while (this.isStale);
    } finally {
      this.drawing = this.plot.ariaBusy = null;
    }
  }

  /**
   * As `Picture.figure` in rcm/figures/picture.py.
   * @param {NonNullable<Figure["wanted"]>} wanted
   * @returns {Drawing}
   */
  filled({ look, name, fills, layout }) {
    const picture = look.pictures[name];
    const styleOf = (/** @type {string} */ meta) => meta.split(":")[0];
    const order = Object.keys(picture.traces);
    const names = Object.keys(fills).sort((a, b) => order.indexOf(styleOf(a)) - order.indexOf(styleOf(b)));
    const data = names.map((meta) => {
      const trace = merged(picture.traces[styleOf(meta)], fills[meta]);
      return { meta, uid: meta.replace(/\W/g, "_"), showlegend: "name" in trace, ...trace };
    });
    const [width, height] = this.size;
    // What the user hid in the legend stays hidden when the view is reset.
    const kept = { uirevision: this.revision, legend: { uirevision: name } };
    return { data, layout: merged(merged(picture.layout, kept), { ...layout, width, height }) };
  }

  /** @param {Drawing} next */
  async render(next) {
    const { plot, shown } = this;
    const traces = shown && movedTraces(shown, next);
    this.shown = next;
    // Plotly writes into what it is given, so it gets copies.
    if (traces?.length) await Plotly.animate(plot, { data: traces.map((k) => merged(next.data[k])), traces }, AT_ONCE);
    if (traces) return;
    this.settings ??= { displaylogo: false, showTips: false, doubleClick: false, modeBarButtons: [this.buttons], ...this.config };
    await Plotly.react(plot, next.data.map((trace) => merged(trace)), structuredClone(next.layout), this.settings);
    if (!shown) this.listen();
  }

  /** @type {Spec | undefined} */
  settings;

  listen() {
    const { plot } = this;
    plot.on("plotly_relayouting", () => (this.isDragged = this.isFlat));
    plot.on("plotly_relayout", () => this.release());
    for (const [name, handle] of Object.entries({ plotly_doubleclick: () => this.reset(), ...this.events })) plot.on(name, handle);
  }

  get isFlat() {
    return !this.shown?.layout.scene;
  }

  /** @returns {(string | Spec)[]} */
  get zoomButtons() {
    return this.isFlat ? ["zoom2d", "pan2d"] : [];
  }

  /** Those on Plotly's bar. An icon is the name of one of Plotly's, or else three letters. */
  get buttons() {
    const reset = { name: "Reset the view", icon: "home", click: () => this.reset() };
    const saving = (this.isFlat ? ["SVG", "PNG"] : ["PNG"]).map((icon) => ({ name: `Save as ${icon}`, icon, click: () => this.save(icon.toLowerCase()) }));
    const all = [...this.zoomButtons, reset, ...saving, ...this.moreButtons];
    return all.map((button) => (typeof button === "string" ? button : { ...button, icon: Plotly.Icons[button.icon] ?? lettered(button.icon) }));
  }

  /** Back to the view that the picture asks for. */
  reset() {
    this.revision += 1;
    this.redraw();
  }

  /**
   * The picture as it is seen, on the colour of the paper.
   * @param {string} format "svg" or "png"
   * @param {number} [scale]
   * @returns {Promise<string>} a data URL
   */
  async image(format, scale = format === "png" ? SAVED_SHARPNESS : 1) {
    await this.drawing;
    const { data, layout } = this.plot;
    const onPaper = { ...layout, paper_bgcolor: this.wanted?.look.palette.paper };
    return Plotly.toImage({ data, layout: onPaper }, { format, scale, width: layout.width, height: layout.height });
  }

  /** @param {string} format */
  async save(format) {
    const step = this.element.closest("[data-step]")?.getAttribute("data-step");
    download(await this.image(format), `rcm-${this.wanted?.name}${step ? `-step-${step}` : ""}.${format}`);
  }

  destroy() {
    this.wanted = null;
    this.lifetime.abort();
    this.observer.disconnect();
    this.plot.remove();
    Promise.resolve(this.drawing).then(() => Plotly.purge(this.plot));
  }
}
