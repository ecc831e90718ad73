// The track page's listening station: jumps, loops, and the chord sheet that follows the playhead.
import { $, $$, on } from "./page.js";
import { player } from "./player.js";
import { playAt } from "./radio.js";

const SLACK = 0.25; // seconds; a jump may land a little before its mark
const GRACE = 2; // "previous" in a section's first seconds goes to the one before

/** Where this page's track is playing, or null if it is not the one in the player. */
export function playhead() {
  return Number($("[data-page-track]")?.dataset.id) === player.track?.id && player.mode !== "summary" ? player.position : null;
}

const spans = (name) => JSON.parse($("[data-sections]").dataset[name]);
const sectionAt = (time) => spans("sections").findLast(([start]) => start <= time + SLACK) ?? spans("sections")[0];

on("click", "[data-jump]", (button) => {
  const now = playhead() ?? -1;
  const marks = spans(button.dataset.jump === "chorus" ? "choruses" : "sections");
  const [start, end] = (button.dataset.jump === "previous" ? marks.findLast(([mark]) => mark < now - GRACE) : marks.find(([mark]) => mark > Math.max(now, button.dataset.jump === "next" ? 0 : -1) + SLACK)) ?? marks[0];
  const looping = player.loop;
  playAt(button, start);
  if (looping) player.loop = [start, end];
});

on("click", "[data-loop]", (button) => {
  const now = playhead();
  if (now !== null && player.loop) player.loop = null;
  else {
    if (now === null || player.mode !== "song") playAt(button, now ?? 0);
    player.loop = sectionAt(now ?? 0).slice(0, 2);
  }
  follow();
});

function follow() {
  const now = playhead();
  $("[data-loop]")?.setAttribute("aria-pressed", now !== null && !!player.loop);
  const before = $(".bars [aria-current]");
  const bar = now === null ? null : $$(".bars li").find(({ dataset }) => now + 0.1 < dataset.end);
  if (bar === before) return;
  before?.removeAttribute("aria-current");
  bar?.setAttribute("aria-current", "true");
  // The sheet scrolls along only for someone who is reading it.
  const top = before?.getBoundingClientRect().top;
  if (bar && before && Math.abs(bar.dataset.playAt - before.dataset.end) < 0.1 && top > 0 && top < innerHeight && $(".station").getBoundingClientRect().bottom < 100) {
    bar.scrollIntoView({ block: "nearest", behavior: matchMedia("(prefers-reduced-motion)").matches ? "auto" : "smooth" });
  }
}

player.addEventListener("change", follow);
document.addEventListener("pageshown", follow);
