// Streamlit configures its charts with JSON, which cannot add a button to Plotly's bar. Their
// camera saves a PNG, so a button for SVG is put beside it when the user comes to a flat chart.

import { append } from "./dom.js";

const BUTTON = '<button type="button" class="modebar-btn rcm-svg" aria-label="Save as SVG" data-title="Save as SVG">SVG</button>';

/** @param {Event} event */
function addButton({ target }) {
  /** @type {any} */
  const plot = target instanceof Element && target.closest(".stPlotlyChart .js-plotly-plot");
  const bar = plot && !plot.layout.scene && plot.querySelector(".modebar-group");
  if (!bar || bar.querySelector(".rcm-svg")) return;
  const filename = `rcm-${/st-key-(\S+)/.exec(plot.closest("[class*=st-key-]")?.className)?.[1] ?? "chart"}`;
  const { downloadImage } = /** @type {any} */ (window).Plotly;
  append(bar, BUTTON).onclick = () => downloadImage(plot, { format: "svg", filename, width: null, height: null });
}

/** A second call changes nothing. */
export function offerSvg() {
  for (const event of ["pointerover", "focusin"]) document.addEventListener(event, addButton);
}
