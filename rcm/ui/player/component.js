// The player as a Streamlit component.

const players = new WeakMap();

// Browsers limit how often an address may change.
function rememberStep(state, step) {
  window.rcmPosition = { visit: state.visit, step };
  clearTimeout(state.timer);
  state.timer = setTimeout(() => location.search && window.rcmWriteStep?.(state.visit), 150);
}

function isDark(element) {
  const [red, green, blue] = getComputedStyle(element).color.match(/[\d.]+/g).map(Number);
  return red + green + blue > 384;
}

async function mount(state, { parentElement, data, setTriggerValue }) {
  state.latest = data;
  state.send = setTriggerValue;
  const Plotly = await loadPlotly(data.plotly);
  if (state.latest !== data) return;
  const root = parentElement.querySelector(".rcm-player");
  if (state.player?.root !== root) {
    state.player?.destroy();
    state.player = new Player(root, Plotly, (...event) => state.send(...event), (step) => rememberStep(state, step));
    state.run = state.visit = null;
  }
  if (state.run !== data.run || state.visit !== data.visit) {
    // Coming back to a run from another page keeps its step.
    const known = window.rcmPosition?.visit === data.visit ? window.rcmPosition.step : data.step;
    const step = state.visit === data.visit ? undefined : known;
    Object.assign(state, { run: data.run, visit: data.visit });
    state.player.load(JSON.parse(data.run), step);
  }
  rememberStep(state, state.player.step);
  // The figures were coloured for a theme. If that is not the one on screen, ask again.
  const dark = isDark(root.parentElement);
  if (dark !== state.player.data.dark) setTriggerValue("dark", dark);
}

export default function (component) {
  if (!players.has(component.parentElement)) players.set(component.parentElement, {});
  const state = players.get(component.parentElement);
  mount(state, component).catch((error) => {
    component.parentElement.querySelector("[data-part=caption]").textContent = error.message;
    throw error;
  });
  return () => {
    state.latest = null;
    state.player?.destroy();
    players.delete(component.parentElement);
  };
}
