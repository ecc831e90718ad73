// Shows the player: in its bar, on the strips, and to the system's media keys.
import { $, $$, address, clock, on } from "./page.js";
import { player } from "./player.js";

const bar = $("#player");
const slider = $("input", bar);
const actions = {
  previous: () => player.step(-1),
  next: () => player.step(1),
  toggle: () => player.toggle(),
  keep: () => player.keepPlaying(),
};

function showTrack() {
  const { id, title, artist, album } = player.track;
  bar.hidden = false;
  $(".now", bar).href = address(`/tracks/${id}`);
  $("img", bar).src = address(`/tracks/${id}/cover`);
  $("strong", bar).textContent = title;
  $("small", bar).textContent = [{ chorus: "Chorus", summary: "Summary" }[player.mode], artist].filter(Boolean).join(" · ");
  $("[data-player=keep]", bar).hidden = player.mode !== "chorus";
  if (navigator.mediaSession) {
    const artwork = [{ src: address(`/tracks/${id}/cover?large=1`) }];
    navigator.mediaSession.metadata = new MediaMetadata({ title, artist: artist ?? "", album: album ?? "", artwork });
  }
}

function showProgress() {
  if (!player.track) return;
  const { currentTime, paused } = player.deck;
  const duration = Number.isFinite(player.deck.duration) ? player.deck.duration : 0;
  bar.classList.toggle("sounding", !paused);
  $("[data-player=toggle]", bar).ariaLabel = paused ? "Play" : "Pause";
  $("[data-player=next]", bar).disabled = !player.hasNext;
  Object.assign(slider, { max: duration || 1, ariaValueText: clock(currentTime) });
  if (!slider.matches(":active")) slider.value = currentTime;
  $$("time", bar).forEach((label, i) => (label.textContent = clock(i ? duration : currentTime)));
  for (const holder of $$("[data-id]")) {
    const current = Number(holder.dataset.id) === player.track.id && player.mode !== "summary";
    holder.classList.toggle("current", current);
    holder.classList.toggle("sounding", current && !paused && (player.mode === "chorus" || holder.matches(".song")));
    for (const head of current ? $$(".playhead", holder) : []) {
      head.setAttribute("x", `${Math.min((100 * player.position) / head.parentNode.dataset.strip, 100)}%`);
    }
  }
}

player.addEventListener("track", showTrack);
player.addEventListener("change", showProgress);
document.addEventListener("pageshown", showProgress);
on("click", "[data-player]", (button) => actions[button.dataset.player]());
slider.addEventListener("input", () => player.seek(Number(slider.value)));

const mediaKeys = {
  play: () => player.deck.paused && player.toggle(),
  pause: () => player.pause(),
  previoustrack: actions.previous,
  nexttrack: actions.next,
  seekto: ({ seekTime }) => player.seek(seekTime),
};
for (const [key, handle] of Object.entries(mediaKeys)) navigator.mediaSession?.setActionHandler(key, handle);
