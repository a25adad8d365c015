// Enter applies the polynomial, as in a one-line field; Shift+Enter breaks the line.
window.rcmEnter ??= (event) => {
  const isPolynomial = event.target.matches?.(".st-key-field_objective textarea");
  if (!isPolynomial || event.key !== "Enter" || event.shiftKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  event.target.blur();
  event.target.focus();
};
document.addEventListener("keydown", window.rcmEnter);
