// Changes pages without reloading, so that the player plays on.
import { $, $$, on, tell } from "./page.js";

const narrow = matchMedia("(max-width: 1000px)");
let loading, refreshTimer, shown, pressed;

/** Shows a page. `stay` keeps the scroll and the focus; `quiet` is for a refresh that nobody asked for. */
export async function show(url, { entry = "push", stay = false, quiet = false, scroll = 0 } = {}) {
  loading?.abort();
  clearTimeout(refreshTimer);
  const { signal } = (loading = new AbortController());
  let response, text;
  try {
    response = await fetch(url, { signal });
    text = await response.text();
  } catch {
    if (signal.aborted) return;
    if (!quiet) tell("Hookline is not answering.");
    return scheduleRefresh();
  }
  if (quiet && (text === shown || isBusy())) return scheduleRefresh();
  const page = new DOMParser().parseFromString(text, "text/html");
  if (!$("#main", page)) return location.assign(response.url); // signed out
  if (entry === "push" && response.url !== location.href) {
    history.replaceState({ scroll: scrollY }, "");
    history.pushState({}, "", response.url);
  } else if (entry === "replace") history.replaceState({}, "", response.url);
  shown = text;
  swap(page, { stay, quiet, scroll });
}

export const reload = () => show(location.href, { entry: null, stay: true });

function swap(page, { stay, quiet, scroll }) {
  const focused = document.activeElement;
  for (const panel of $$("details[id]", page)) panel.open = document.getElementById(panel.id)?.open ?? !narrow.matches;
  for (const field of stay ? $$("#summary [id]", page) : []) field.value = document.getElementById(field.id)?.value ?? field.value;
  document.title = page.title;
  if (!quiet) {
    $("#q").value = $("#q", page).value;
    $("#q").ariaInvalid = $("#q", page).ariaInvalid;
    $("#places").replaceWith($("#places", page));
  }
  $("#main").replaceWith($("#main", page));
  if (!stay) scrollTo(0, scroll);
  if (!focused.isConnected || (!stay && focused !== $("#q"))) {
    ((stay && focused.id && document.getElementById(focused.id)) || $("#main")).focus({ preventScroll: true });
  }
  document.dispatchEvent(new Event("pageshown"));
  scheduleRefresh();
}

/** A refresh must not pull anything from under a finger, an open menu or the keyboard's focus. */
function isBusy() {
  return pressed || $(".menu[open], #main :focus-visible") || !getSelection().isCollapsed;
}

function scheduleRefresh() {
  const seconds = $("#main").dataset.refresh;
  const refresh = () => (document.hidden ? scheduleRefresh() : show(location.href, { entry: null, stay: true, quiet: true }));
  if (seconds) refreshTimer = setTimeout(refresh, seconds * 1000);
}

on("click", "a[href]:not([download], .skip)", (link, event) => {
  if (event.button || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  show(link.getAttribute("href"), { stay: !!link.closest("[data-stay]"), entry: link.closest("[data-replace]") ? "replace" : "push" });
});
on("submit", "form.search", (form, event) => {
  event.preventDefault();
  const query = form.elements.q.value.trim();
  show(form.action + (query && `?${new URLSearchParams({ q: query })}`));
});
on("click", "body", (_, event) => $$(".menu[open]").forEach((menu) => (menu.open = menu.contains(event.target))));
// On a phone the builders are tabs: one is open at a time.
on("click", ".builders summary", (summary) => {
  if (narrow.matches) $$(".builders details").forEach((panel) => panel.contains(summary) || (panel.open = false));
});
for (const type of ["pointerdown", "pointerup", "pointercancel"]) addEventListener(type, () => (pressed = type === "pointerdown"));
addEventListener("popstate", (event) => location.hash || show(location.href, { entry: null, scroll: event.state?.scroll ?? 0 }));

if (narrow.matches) $$(".builders details").forEach((panel) => (panel.open = false));
scheduleRefresh();
