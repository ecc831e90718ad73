import io
import json
import shutil

import mutagen
import pytest

from indexer.audio import ffmpeg
from indexer.previews.cache import RenderCache
from tests.support.processes import hits, scan
from tests.support.records import LIBRARY, fill, record
from webui.app import create_app
from webui.guard import Access

HOSTILE = '<img src=x onerror=alert(1)>"\r\nX: y'


@pytest.fixture(scope="module")
def data(tmp_path_factory, pop_file):
    music, data = tmp_path_factory.mktemp("music"), tmp_path_factory.mktemp("data")
    shutil.copy(pop_file, music / "a.flac")
    ffmpeg.run([*ffmpeg.read_command(pop_file, 0, 12), str(music / "b.aiff")], 60)
    scan(music, data)
    return fill(
        data,
        [
            *LIBRARY,
            record("x", "C G") | {"title": HOSTILE, "artist": HOSTILE, "album": HOSTILE, "path": "/etc/hostname"},
            {},
        ],
    )


@pytest.fixture
def client(data):
    return create_app(data, RenderCache(data / "cache", 10**9), Access()).test_client()


def seconds_of(response):
    assert response.mimetype == "audio/mpeg"
    return mutagen.File(io.BytesIO(response.data)).info.length


def test_the_api_gives_what_the_command_gives(client, data):
    query = 'chords:"I V vi"'
    assert client.get("/api/search", query_string={"q": query}).json["results"] == hits(data, query) != []
    assert client.get("/api/search?limit=2&offset=1").json == {"total": 10, "results": hits(data)[1:3]}
    assert client.get("/api/tracks/1").json["key"] == "F major"
    assert client.get("/api/status").json["analysed"] == 10


def test_near_matches_come_apart_from_the_hits(client):
    answer = client.get('/api/search?q=chords:"C G Am Ebm"').json
    assert (answer["total"], answer["near"][0]["title"]) == (0, "Jóga")
    assert "Near matches" in client.get('/?q=chords:"C G Am Ebm"').text


def test_trends(client):
    assert client.get("/api/chords/next?chords=C G&q=bjork").json["results"] == [
        {"chord": "Am", "count": 2, "tracks": 1, "share": 1.0}
    ]
    assert {"form": "AABA", "tracks": 1} in client.get("/api/forms").json["results"]
    assert {row["camelot"]: row["tracks"] for row in client.get("/api/keys").json["results"]}["9B"] == 2
    assert client.get("/api/progressions?limit=1").json["results"][0]["tracks"] >= 3


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("/api/search?q=key:H", 400, "not a key"),
        ("/?q=key:H", 400, "not a key"),
        ("/api/search?limit=-1", 400, "limit"),
        ("/api/chords/next?chords=Q", 400, "not a chord"),
        ("/api/tracks/99", 404, "no track"),
        (f"/tracks/{10**30}", 404, "no track"),
        ("/tracks/1/preview.mp3?strategy=x", 400, "each-section"),
        ("/tracks/1/preview.mp3?seconds=nan", 400, "5 to 120"),
        ("/tracks/9/audio", 404, "no audio"),
        ("/tracks/9/preview.mp3", 404, "no audio"),
        ("/static/../app.py", 404, "found"),
    ],
)
def test_a_wrong_request_names_its_cause(client, path, status, cause):
    response = client.get(path)
    assert (response.status_code, cause in response.text) == (status, True)


@pytest.mark.parametrize("path", ["/tracks/1/audio", "/tracks/1/preview.mp3", "/tracks/2/audio"])
def test_audio_answers_ranges(client, path):
    part = client.get(path, headers={"Range": "bytes=100-199"})
    assert (part.status_code, part.data) == (206, client.get(path).data[100:200])


def test_what_browsers_cannot_play_is_transcoded(client):
    assert seconds_of(client.get("/tracks/2/audio")) == pytest.approx(12, abs=0.2)


def test_previews_are_rendered_on_demand_and_again_after_eviction(client, data):
    assert seconds_of(client.get("/tracks/1/preview.mp3?strategy=each-section&seconds=30")) == pytest.approx(
        30, abs=2.2
    )
    before = client.get("/tracks/1/preview.mp3").data
    shutil.rmtree(data / "cache")
    assert client.get("/tracks/1/preview.mp3").data == before


def test_a_corrected_preview_follows_at_once(client):
    before = client.get("/tracks/1/preview.mp3").data
    assert client.post("/api/tracks/1/corrections", json={"kind": "preview", "value": 8}).json["preview"][0] == 8
    assert client.get("/tracks/1/preview.mp3").data != before
    client.delete("/api/tracks/1/corrections", json={"kind": "preview"})
    assert client.get("/tracks/1/preview.mp3").data == before


@pytest.mark.parametrize(
    "body",
    [
        [],
        {},
        {"kind": "key", "value": "H"},
        {"kind": "section", "at": 1e9, "value": "verse"},
        {"kind": "preview", "value": [1]},
    ],
)
def test_a_wrong_correction_is_refused(client, body):
    assert (
        client.post("/api/tracks/1/corrections", data=json.dumps(body), content_type="application/json").status_code
        == 400
    )
    assert client.get("/api/tracks/1").json["corrections"] == []


def test_every_page_shows_and_text_stays_text(client):
    tracks = [
        f"/tracks/{number}{view}"
        for number in range(1, 11)
        for view in ("", "?numerals=1&transpose=-3", "/cover", "/similarity.png")
    ]
    for path in (
        "/",
        "/?q=<img src=x",
        '/?q=chords:"C G" key:~Am form:verse',
        "/artists",
        "/albums",
        "/trends",
        "/status",
        "/login",
        *tracks,
    ):
        response = client.get(path)
        assert (response.status_code, b"<img src=x" in response.data) == (200, False), path
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    assert client.get("/playlist.m3u8").text.splitlines()[2::2] == [
        "http://localhost/tracks/1/audio",
        "http://localhost/tracks/2/audio",
    ]
