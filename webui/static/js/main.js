// Loads the modules, and binds the keyboard.
import "./changes.js";
import "./player-bar.js";
import { $ } from "./page.js";
import { player } from "./player.js";

const BUTTONS = { n: "[data-player=next]", p: "[data-player=previous]", k: "[data-player=keep]:not([hidden])" };

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest("input, select")) return;
  if (event.key === "/") $("#q").select();
  else if (event.key === " " && player.track && !event.target.closest("button, summary")) player.toggle();
  else {
    const button = $(BUTTONS[event.key] ?? `[aria-keyshortcuts="${CSS.escape(event.key)}"]`);
    if (!button || button.closest("[hidden]")) return;
    button.click();
  }
  event.preventDefault();
});
