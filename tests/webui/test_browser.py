"""The demo library in a real Chromium, under a path prefix."""

import json
import shutil

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from hookline.demo.album import SONGS
from tests.support.processes import Service, wait_for

expect.set_options(timeout=30_000)
LIVE = (
    "[...document.querySelectorAll('audio')].filter((deck) => !deck.paused).map((deck) => [deck.src, deck.currentTime])"
)
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    installed = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        try:
            yield playwright.chromium.launch(executable_path=installed, args=_QUIET)
        except Error:
            if installed:
                raise
            pytest.skip("needs Chromium: install it, or run `playwright install chromium`")


@pytest.fixture(scope="module")
def demo(browser):
    service = Service("demo", "--url-prefix", "/music", "--workers", 1)
    try:
        service.wait_for_counts(analysed=len(SONGS))
        yield service
    finally:
        service.stop()


@pytest.fixture
def page(browser, demo):
    """Fails a test that leaves anything in the console but the refusal of a wrong query."""
    page, complaints = browser.new_page(viewport={"width": 1440, "height": 900}), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.goto(demo.url + "/")
    yield page
    page.close()
    assert [text for text in complaints if "status of 400" not in text] == []


def playing(page, source, after=0.0, before=1e9):
    """Waits until one deck alone plays that source between those times, and gives the time."""
    return wait_for(
        lambda: (
            len(live := page.evaluate(LIVE)) == 1
            and source in live[0][0]
            and after < live[0][1] < before
            and live[0][1]
        ),
        f"for {source}",
    )


def seek(page, seconds):
    page.evaluate(
        "(seconds) => { const deck = [...document.querySelectorAll('audio')].find((deck) => !deck.paused); "
        "deck.currentTime = (seconds + deck.duration) % deck.duration }",
        seconds,
    )


def open_track(page, demo, number):
    page.get_by_role("link", name=SONGS[number - 1].title, exact=True).click()
    expect(page.locator("h1")).to_have_text(SONGS[number - 1].title)
    return json.load(demo.get(f"/api/tracks/{number}"))


def test_chorus_radio_fades_on_survives_navigation_and_keeps_playing(page, demo):
    page.get_by_role("button", name="Chorus radio").click()
    playing(page, "/tracks/1/preview.mp3", 0.5)
    seek(page, -2.5)
    wait_for(lambda: len(page.evaluate(LIVE)) == 2, "for the cross-fade")
    playing(page, "/tracks/2/preview.mp3", 1)
    page.get_by_role("link", name="Albums").click()
    expect(page.locator(".cards strong")).to_have_text("Demo Tape")
    reached = playing(page, "/tracks/2/preview.mp3", 1)
    page.get_by_role("button", name="Keep playing").click()
    start = json.load(demo.get("/api/tracks/2"))["preview"][0]
    playing(page, "/tracks/2/audio", start + reached, start + reached + 8)
    assert page.evaluate("navigator.mediaSession.metadata.title") == SONGS[1].title
    page.keyboard.press("n")
    playing(page, "/tracks/3/preview.mp3")
    page.get_by_role("button", name="Previous song").click()
    playing(page, "/tracks/2/preview.mp3")


def test_a_tap_on_the_strip_plays_from_there(page, demo):
    page.locator(".strip").first.click()
    middle = json.load(demo.get("/api/tracks/1"))["duration"] / 2
    playing(page, "/tracks/1/audio", middle - 1, middle + 5)


def test_the_builders_write_the_query_and_back_works(page):
    page.get_by_role("link", name="C major, 8B: 1 song").click()
    expect(page.locator("#q")).to_have_value("key:C")
    expect(page.locator(".song .title")).to_have_text([SONGS[0].title])
    page.go_back()
    expect(page.locator(".song")).to_have_count(len(SONGS))
    page.get_by_role("link", name="Add I", exact=True).click()
    expect(page.locator("#q")).to_have_value('chords:"I"')
    page.get_by_role("link", name="Add V, which follows").click()
    expect(page.locator("#q")).to_have_value('chords:"I V"')
    page.get_by_role("link", name="Add vi, which follows").click()
    expect(page.locator("#q")).to_have_value('chords:"I V vi"')
    page.get_by_role("link", name="Add chorus").click()
    expect(page.locator("#q")).to_have_value('chords:"I V vi" form:chorus')
    expect(page.locator(".built .tag")).to_have_text("Chorus")
    match = float(page.locator(".match").first.get_attribute("data-play-at"))
    page.locator(".from-match").first.click()
    playing(page, "/audio", match, match + 5)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as a playlist").click()
    assert (
        download.value.path().read_text().count("/music/tracks/")
        == page.locator(".results > .songs[data-query] .song").count()
    )


def test_an_error_appears_by_the_box(page):
    page.keyboard.press("/")
    page.keyboard.type("love kye:Am\n")
    expect(page.get_by_role("alert")).to_contain_text("did you mean key")
    expect(page.locator("#q")).to_be_focused()


def test_the_listening_station(page, demo):
    record = open_track(page, demo, 1)
    start, end, _ = chorus = next(section for section in record["sections"] if section[2] == "chorus")
    page.get_by_role("button", name="Next chorus").click()
    playing(page, "/audio", start, start + 4)
    expect(page.locator(".passage.chorus .bars [aria-current]")).to_have_count(1)
    page.get_by_role("button", name="Next section").click()
    playing(page, "/audio", end, end + 4)
    page.locator(f'.passage button[data-play-at="{chorus[0]}"]').click()
    playing(page, "/audio", start, start + 4)
    page.get_by_role("button", name="Loop section").click()
    seek(page, end - 1)
    playing(page, "/audio", start, start + 4)
    page.get_by_role("button", name="Next section").click()
    playing(page, "/audio", end, end + 4)
    page.get_by_role("button", name="Previous section").click(click_count=2)
    playing(page, "/audio", 0, start + 4)
    first = page.locator(".passage.chorus .bars li").first
    page.get_by_role("link", name="Transpose up").click()
    expect(first).to_have_text("D♭")
    page.get_by_role("link", name="Numerals").click()
    expect(first).to_have_text("I")
    page.get_by_label("Kind").select_option("each-section")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.path().stat().st_size > 300_000


def test_corrections_are_saved_and_undone(page, demo):
    open_track(page, demo, 4)
    page.locator("#correct-key").select_option("B minor")
    expect(page.locator(".hero .key")).to_contain_text("Bm")
    page.locator("#section-2").select_option("bridge")
    page.get_by_role("button", name="Undo rename").click()
    expect(page.get_by_role("button", name="Undo rename")).to_have_count(0)
    page.get_by_role("button", name="Undo key").click()
    expect(page.locator(".hero .key")).to_contain_text("7B")
    assert json.load(demo.get("/api/tracks/4"))["corrections"] == []


@pytest.mark.parametrize("path", ["/", '/?q=chords:"I V"', "/tracks/2", "/artists", "/albums", "/trends", "/status"])
def test_a_page_fits_a_phone_and_names_its_controls(page, demo, path):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(demo.url + path)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    nameless = [
        line
        for line in page.locator("body").aria_snapshot().splitlines()
        if line.strip(" -:") in ("button", "link", "combobox", "searchbox", "slider")
    ]
    assert nameless == []


def test_an_empty_library_says_what_to_do_and_fills_by_itself(browser, start, music, clips):
    page = browser.new_page()
    page.goto(start().url)
    expect(page.locator("main")).to_contain_text(f"Copy some songs into {music}")
    (music / "Dropped.mp3").write_bytes(clips["C major"])
    (music / "Broken.mp3").write_bytes(b"")
    expect(page.locator(".song .key")).to_contain_text("8B")
    page.get_by_role("link", name="Status").click()
    expect(page.locator(".failures")).to_contain_text("The file is empty")
    page.get_by_role("button", name="Retry Broken").click()
    expect(page.get_by_role("status")).to_have_text("Queued again.")
    page.close()
