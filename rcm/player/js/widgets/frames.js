// A run as numbered pictures in a zip, for animated slides.

import { append, download, setText } from "./dom.js";
import { zip } from "./zip.js";

/** @import {Stage} from "../plots/stages.js" */
/** @import {Moment} from "./moment.js" */

// The dialog's style fixes the size on the page, and each frame has twice its pixels.
const SHARPNESS = 2;
const MOST_STEPS = 300;

/**
 * Puts the button on a stage's bar.
 * @param {Stage} stage
 * @param {HTMLElement} element that holds the stage
 * @param {(step: number) => Moment} momentAt with the whole run framed
 * @param {() => void} restore shows the player's own moment again
 */
export function offerFrames(stage, element, momentAt, restore) {
  const { figure } = stage;
  if (!figure) return;
  const click = async () => {
    // The stage itself is drawn, so that the frames keep the user's zoom, camera and legend.
    const dialog = document.createElement("dialog");
    dialog.className = "rcm-frames";
    element.replaceWith(dialog);
    const status = append(dialog, '<p role="status"></p>');
    dialog.append(element);
    dialog.showModal();
    try {
      const { length } = momentAt(0).run.steps;
      const last = Math.min(length, MOST_STEPS);
      const frames = new Map();
      // A figure learns its new size only as the browser lays out the next frame.
      for (let k = 0; k < 2; k++) await new Promise(requestAnimationFrame);
      for (let step = 0; step <= last && dialog.open; step++) {
        setText(status, `Saving step ${step} of ${last < length ? "the first " : ""}${last}. Escape cancels.`);
        stage.show(momentAt(step));
        const [, encoded] = (await figure.image("png", SHARPNESS)).split(",");
        frames.set(`frame-${String(step).padStart(3, "0")}.png`, Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0)));
      }
      if (dialog.open) download(URL.createObjectURL(zip(frames)), "rcm-frames.zip");
    } finally {
      dialog.replaceWith(element);
      restore();
    }
  };
  figure.moreButtons.push({ name: "Save the run as frames", icon: "ZIP", click });
}
