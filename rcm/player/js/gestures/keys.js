// Keys that belong to the page as a whole, and keep working whatever was clicked last.

const TAKES_TEXT = "textarea, input:not([type=checkbox], [type=radio], [type=range], [type=file]), [contenteditable]";
const CONTROLS = "button, input, summary, a, [role=slider]";
const TAKES_ARROWS = "input:not([type=checkbox]), [role=slider], [role=listbox], [role=radiogroup], [role=tab]";
/** It keeps the focus after a choice, and needs none of the player's keys. */
export const CLOSED_MENU = "[role=combobox][aria-expanded=false]";
const UNDO_BUTTONS = "[data-part=undo], .st-key-undo button";

let isPointing = false;
/** @type {Event | null} */
let click = null;

/**
 * Whether the key means something to the control that has the focus.
 * @param {KeyboardEvent} event
 */
export function isForControl({ key, target }) {
  if (!(target instanceof Element) || target.matches(CLOSED_MENU)) return false;
  if (target.matches(TAKES_TEXT) || target.closest("dialog")) return true;
  if (key === " ") return target.matches(CONTROLS) && !target.matches("[type=range], [role=slider]");
  return key.length > 1 && target.closest(TAKES_ARROWS) !== null;
}

/** @param {KeyboardEvent} event */
function press(event) {
  isPointing = false;
  if (event.key?.toLowerCase() !== "z" || !(event.ctrlKey || event.metaKey) || event.shiftKey) return;
  // Text has its own Undo, but the seed's field acts as it is typed in.
  if (isForControl(event) && !/** @type {Element} */ (event.target).closest(".rcm-widget")) return;
  event.preventDefault();
  const buttons = /** @type {HTMLElement[]} */ ([...document.querySelectorAll(UNDO_BUTTONS)]);
  buttons.find((button) => button.offsetParent)?.click();
}

function point() {
  isPointing = true;
}

/**
 * A control that was clicked gives the focus up, or space would press it again. One reached with Tab
 * keeps it. Streamlit's switches take the focus only as the click reaches them.
 * @param {Event} event a click, or a change of the focus
 */
function release(event) {
  if (event.type === "click") click = event;
  const control = document.activeElement;
  if (!isPointing || !click?.eventPhase || !(control instanceof HTMLElement)) return;
  if (control.matches(CONTROLS) && !control.matches(TAKES_TEXT)) control.blur();
}

/** Calling it again adds nothing. */
export function listenToKeys() {
  addEventListener("keydown", press, { capture: true });
  addEventListener("pointerdown", point, { capture: true });
  for (const name of ["click", "focusin"]) addEventListener(name, release, { capture: true });
}
