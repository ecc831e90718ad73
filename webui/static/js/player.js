// Plays a queue of tracks on two decks, so that one can fade into the next. It fires "change" as it goes.
import { $$, address, tell } from "./page.js";

const CROSSFADE = 1.5; // seconds
const HANDOVER = 0.15;

class Player extends EventTarget {
  track = null;
  /** "chorus", "song" or "summary". */
  mode = "chorus";
  /** [start, end] to repeat, or null. */
  loop = null;
  #queue = { tracks: [] };
  #index = 0;
  #decks = $$("#player audio");
  #fade = 0;
  #failures = 0;
  #leaving = false;

  constructor() {
    super();
    for (const deck of this.#decks) {
      const whenLive = (handle) => () => deck === this.deck && handle();
      for (const type of ["play", "pause", "timeupdate", "durationchange"]) deck.addEventListener(type, whenLive(() => this.#tick()));
      deck.addEventListener("playing", whenLive(() => this.#started()));
      deck.addEventListener("ended", whenLive(() => this.#ended()));
      deck.addEventListener("error", whenLive(() => this.#failed()));
    }
  }

  get deck() {
    return this.#decks[0];
  }

  get hasNext() {
    return this.#index + 1 < this.#queue.tracks.length || !!this.#queue.hasMore;
  }

  /** Seconds into the song, wherever its preview began. */
  get position() {
    return this.deck.currentTime + (this.mode === "song" ? 0 : (this.track?.preview?.[0] ?? 0));
  }

  /** Plays chorus after chorus from `index`; or, given `at`, whole songs from that second. */
  start(queue, index, at) {
    const track = queue.tracks[index];
    [this.#queue, this.#index] = [queue, index];
    if (at !== undefined && this.mode === "song" && track.id === this.track?.id && !this.deck.error) {
      this.seek(at);
      this.#resume();
    } else this.#load(track, at === undefined ? "chorus" : "song", { at });
  }

  playSummary(track, url) {
    [this.#queue, this.#index] = [{ tracks: [track] }, 0];
    this.#load(track, "summary", { url });
  }

  seek(seconds) {
    if (this.loop && (seconds < this.loop[0] || seconds >= this.loop[1])) this.loop = null;
    this.deck.currentTime = seconds;
    this.#tick();
  }

  toggle() {
    if (this.deck.paused) this.#resume();
    else this.pause();
  }

  pause() {
    this.#decks.forEach((deck) => deck.pause());
  }

  /** The whole song, from the spot that its chorus has reached. */
  keepPlaying() {
    this.#load(this.track, "song", { at: this.position });
  }

  async step(by, fade = HANDOVER) {
    const queue = this.#queue;
    if (this.#index + by >= queue.tracks.length) await queue.fetchMore?.();
    if (queue !== this.#queue) return;
    const track = queue.tracks[this.#index + by];
    if (track) {
      this.#index += by;
      this.#load(track, "chorus", { fade });
    } else if (by < 0) this.seek(0);
  }

  #load(track, mode, { at = 0, fade = HANDOVER, url = source(track, mode) }) {
    this.#decks.reverse();
    Object.assign(this, { track, mode, loop: null });
    this.#leaving = false;
    if (this.deck.getAttribute("src") !== url || this.deck.error) this.deck.src = url;
    this.deck.currentTime = at;
    this.#fade = this.#decks[1].paused ? 0 : fade;
    this.deck.volume = this.#fade ? 0 : 1;
    this.#resume();
    this.dispatchEvent(new Event("track"));
  }

  #resume() {
    this.deck.play().catch(() => this.#tick()); // a file that fails also fires "error"
    this.#tick();
  }

  /** Fades the other deck out, and then loads the next chorus into it. */
  #started() {
    const [deck, other] = this.#decks;
    const [began, length] = [performance.now(), this.#fade * 1000];
    const fading = () => {
      if (deck !== this.deck) return;
      const done = length ? Math.min((performance.now() - began) / length, 1) : 1;
      deck.volume = Math.sin((done * Math.PI) / 2);
      other.volume = Math.min(other.volume, Math.cos((done * Math.PI) / 2));
      if (done < 1) return setTimeout(fading, 25);
      other.pause();
      const next = this.#queue.tracks[this.#index + 1];
      if (!next) this.#queue.fetchMore?.();
      else if (this.mode === "chorus" && other.getAttribute("src") !== source(next, "chorus")) other.src = source(next, "chorus");
    };
    this.#fade = this.#failures = 0;
    fading();
  }

  #tick() {
    const { currentTime, duration, paused } = this.deck;
    if (this.loop && !paused && this.loop[1] - currentTime < 0.3) this.#closeLoop();
    if (this.mode === "chorus" && !paused && !this.#leaving && this.hasNext && duration > 3 * CROSSFADE && duration - currentTime < CROSSFADE + 0.3) {
      this.#leaving = true;
      this.step(1, CROSSFADE);
    }
    this.dispatchEvent(new Event("change"));
  }

  /** Time updates come only four times a second, so the last stretch of a loop is timed. */
  #closeLoop() {
    const loop = this.loop;
    const back = () => loop === this.loop && loop[1] - this.deck.currentTime < 0.3 && (this.deck.currentTime = loop[0]);
    setTimeout(back, (loop[1] - this.deck.currentTime) * 1000);
  }

  #ended() {
    if (this.loop) {
      this.deck.currentTime = this.loop[0];
      this.#resume();
    } else if (!this.#leaving) this.step(1);
  }

  #failed() {
    const url = this.deck.getAttribute("src");
    if (this.mode === "song" && !url.endsWith("format=mp3")) {
      return this.#load(this.track, "song", { at: this.deck.currentTime, url: `${url}?format=mp3` });
    }
    this.pause();
    tell(`“${this.track.title}” cannot be played.`);
    if (this.mode === "chorus" && ++this.#failures < 5) this.step(1);
  }
}

/** A preview's start is in its address, so that a corrected one is fetched afresh. */
function source(track, mode) {
  return address(`/tracks/${track.id}/${mode === "song" ? "audio" : `preview.mp3?from=${track.preview?.[0] ?? 0}`}`);
}

export const player = new Player();
