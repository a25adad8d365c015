// Streamlit sets window.Plotly to its own copy, so ours is kept apart.
function loadPlotly(url) {
  window.rcmPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: url });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      window.rcmPlotly = null;
      reject(new Error("The plotting library could not be loaded. Reload the page."));
    };
    document.head.append(script);
  });
  return window.rcmPlotly;
}
