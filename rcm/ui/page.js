// Enter applies the polynomial, as in a one-line field; Shift+Enter breaks the line.
window.rcmEnter ??= (event) => {
  const isPolynomial = event.target.matches?.(".st-key-objective_field textarea");
  if (!isPolynomial || event.key !== "Enter" || event.shiftKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  event.target.blur();
  event.target.focus();
};
document.addEventListener("keydown", window.rcmEnter);

// The player steps without a word to the server, so on every page it is the browser that keeps
// the step in the address. A visit is one run from one request.
window.rcmWriteStep = (visit) => {
  if (window.rcmPosition?.visit !== visit) return;
  const address = new URL(location.href);
  if (window.rcmPosition.step) address.searchParams.set("step", window.rcmPosition.step);
  else address.searchParams.delete("step");
  history.replaceState(history.state, "", address);
};
