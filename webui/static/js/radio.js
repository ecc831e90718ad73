// Starts the player from a row, a strip or a match, with the rest of the list as its queue.
import { $, $$, address, on, tell } from "./page.js";
import { player } from "./player.js";

/** The tracks of a list, and a way to fetch the results that lie beyond the page. */
function queueAround(holder) {
  const list = holder.closest(".songs");
  const holders = list ? $$("[data-track]", list) : [holder];
  const { query, next, total } = list?.dataset ?? {};
  let offset = Number(next);
  let fetching;
  const queue = {
    tracks: holders.map((row) => JSON.parse(row.dataset.track)),
    hasMore: offset < Number(total),
    fetchMore: () => (fetching ??= fetchMore().finally(() => (fetching = null))),
  };

  async function fetchMore() {
    const before = queue.tracks.length;
    for (let pages = 0; pages < 10 && queue.hasMore && queue.tracks.length === before; pages++) {
      const response = await fetch(address(`/api/search?${new URLSearchParams({ q: query, offset })}`)).catch(() => null);
      if (!response?.ok) return tell("The rest of the list could not be fetched.");
      const found = await response.json();
      offset += found.results.length;
      queue.hasMore = offset < found.total && found.results.length > 0;
      queue.tracks.push(...found.results.filter((track) => track.playable));
    }
  }

  return [queue, holders.indexOf(holder)];
}

/** Plays the track that `element` belongs to, from a second; later tracks play their choruses. */
export function playAt(element, seconds) {
  const holder = element.closest("[data-track]");
  if (holder) player.start(...queueAround(holder), seconds);
}

on("click", "[data-play-chorus]", (button) => {
  const holder = button.closest("[data-track]");
  const track = JSON.parse(holder.dataset.track);
  const isLoaded = track.id === player.track?.id && String(track.preview) === String(player.track.preview) && !player.deck.ended;
  if (isLoaded && (player.mode === "chorus" || (player.mode === "song" && holder.matches(".song")))) player.toggle();
  else player.start(...queueAround(holder));
});
on("click", "[data-radio]", () => player.start(...queueAround($(".songs [data-track]"))));
on("click", "[data-play-at], [data-strip]", (target, event) => {
  const { left, width } = target.getBoundingClientRect();
  playAt(target, Number(target.dataset.playAt ?? ((event.clientX - left) / width) * target.dataset.strip));
});
on("click", "[data-play-summary]", ({ form }) => {
  if (!form.reportValidity()) return;
  player.playSummary(JSON.parse(form.closest("[data-track]").dataset.track), `${form.action}?${new URLSearchParams(new FormData(form))}`);
});
