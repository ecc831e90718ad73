// Sends corrections, retries and other changes, then shows the page again.
import { reload } from "./navigation.js";
import { $, address, on, tell } from "./page.js";
import { playhead } from "./station.js";

async function send(method, url, body, done) {
  try {
    const response = await fetch(url, { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
    tell(response.ok ? done : `Not saved: ${(await response.json()).error}`);
  } catch {
    tell("Not saved: Hookline is not answering.");
  }
  await reload();
}

function correct(method, correction) {
  const url = address(`/api/tracks/${$("[data-page-track]").dataset.id}/corrections`);
  return send(method, url, correction, method === "POST" ? "Saved." : "Undone.");
}

on("change", "[data-correct]", ({ dataset, value }) => correct("POST", { kind: dataset.correct, at: dataset.at, value }));
on("click", "[data-undo]", ({ dataset }) => correct("DELETE", { kind: dataset.undo, at: dataset.at }));
on("click", "[data-preview-here]", () => {
  const bar = $(".bars [aria-current]");
  if (playhead() === null) tell("Play the song to the place that you want first.");
  else correct("POST", { kind: "preview", value: bar?.dataset.playAt ?? playhead() });
});
on("click", "[data-send]", ({ dataset }) => send(dataset.send, dataset.to, {}, dataset.done ?? "Queued again."));
