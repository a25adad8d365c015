// Small helpers for building a widget's elements, and the types that all widgets share.

/**
 * The theme and the pictures, from rcm/player/looks.py. `shades` are the contour bands, best first.
 * @typedef {{palette: Record<string, string>, shades: string[], scale: number, dark: boolean,
 *   pictures: Record<string, {traces: Record<string, any>, layout: Record<string, any>}>}} Look
 */

/**
 * What surrounds a widget. `send` reaches Python, and is null in a file or a notebook.
 * `move` records a position, such as {step: 3}, in the visit that is shown. It costs nothing.
 * @typedef {{send: ((name: string, value: any) => void) | null,
 *   move?: (position: Record<string, any>, visit?: string) => void}} Host
 */

/**
 * The setup's fields of the scopes VIEW and SCREEN, under their names in rcm/storage/setup.py.
 * `actions` are those that Undo takes back, each with the visit that it ended.
 * @typedef {{visit: string, actions: [string, string][]} & Record<string, any>} Stored
 */

/** @typedef {{update: (data: any, stored: Stored) => void, destroy: () => void}} Widget */

/**
 * Append fixed markup. Text that a user typed never goes through here: use `setText`.
 * @param {Element} parent
 * @param {string} markup
 * @returns {HTMLElement} the last element added
 */
export function append(parent, markup) {
  parent.insertAdjacentHTML("beforeend", markup);
  return /** @type {HTMLElement} */ (parent.lastElementChild);
}

/**
 * @param {Element} root
 * @param {string} name
 * @returns {HTMLInputElement} the element with this `data-part`, typed for the inputs among them
 */
export function part(root, name) {
  return /** @type {HTMLInputElement} */ (root.querySelector(`[data-part="${name}"]`));
}

/**
 * Leaves equal text alone, which spares a layout and a screen reader's repetition.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {HTMLElement} root
 * @param {Look} look
 */
export function applyLook(root, look) {
  for (const [name, colour] of Object.entries(look.palette)) root.style.setProperty(`--rcm-${name}`, colour);
  root.style.setProperty("--rcm-scale", String(look.scale));
  root.style.colorScheme = look.dark ? "dark" : "light";
}

/**
 * @param {string} href
 * @param {string} name of the file
 */
export function download(href, name) {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}
