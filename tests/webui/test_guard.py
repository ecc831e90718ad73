import re

import pytest

from indexer.previews.cache import RenderCache
from tests.support.processes import hookline, scan
from tests.support.records import LIBRARY, fill
from webui.app import create_app
from webui.guard import MOST_GUESSES, Access

PASSWORD = "correct horse"


def client_of(data, **access):
    return create_app(data, RenderCache(data / "cache", 10**9), Access(**access)).test_client()


@pytest.fixture
def locked(data):
    hookline("password", "--data", data, input=PASSWORD + "\n")
    return client_of(fill(data, LIBRARY))


def test_listening_beyond_loopback_needs_a_password_or_an_opt_out(music, data):
    assert "--no-password" in hookline("run", music, "--data", data, "--host", "0.0.0.0", status=2).stderr
    assert client_of(data, host="0.0.0.0").get("/api/status").status_code == 401
    assert client_of(data, host="0.0.0.0", no_password=True).get("/api/status").status_code == 200


def test_the_password_is_hashed_and_covers_every_route(locked, data):
    assert PASSWORD not in (data / "secrets.json").read_text()
    assert (data / "secrets.json").stat().st_mode & 0o077 == 0
    rules = [
        rule
        for rule in locked.application.url_map.iter_rules()
        if rule.rule not in ("/healthz", "/login") and rule.endpoint != "static"
    ]
    for rule in rules:
        for method in rule.methods - {"OPTIONS"}:
            path = re.sub(r"<int.*?>", "1", re.sub(r"<any.*?>", "albums", rule.rule))
            assert locked.open(path, method=method).status_code in (302, 401), path
    assert locked.get("/api/status", auth=("", PASSWORD)).status_code == 200


def test_a_session_lasts_until_the_password_changes(locked, data):
    assert locked.post("/login?next=//elsewhere.example", data={"password": PASSWORD}).location == "/"
    assert locked.get("/api/status").status_code == 200
    hookline("password", "--data", data, input="another password\n")
    assert locked.get("/api/status").status_code == 401


def test_guesses_are_limited(locked):
    assert {locked.post("/login", data={"password": "guess"}).status_code for _ in range(MOST_GUESSES)} == {401}
    assert locked.get("/api/status", auth=("", PASSWORD)).status_code == 429


def test_a_playlist_token_plays_audio_only_and_can_be_revoked(locked, music, data, clips):
    (music / "a.mp3").write_bytes(clips["C major"])
    scan(music, data)
    link = locked.get("/playlist.m3u8", auth=("", PASSWORD)).text.splitlines()[2]
    assert locked.get(link).data == clips["C major"]
    assert locked.get(f"/api/search?{link.partition('?')[2]}").status_code == 401
    locked.delete("/api/playlist-token", auth=("", PASSWORD))
    assert locked.get(link).status_code == 401


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:8337", 200), ("127.0.0.1", 200), ("[::1]:8337", 200), ("music.example", 200), ("evil.example", 400)],
)
def test_the_host_header_is_checked(data, host, status):
    assert client_of(data, allowed_hosts=("music.example",)).get("/", headers={"Host": host}).status_code == status


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Origin": "http://localhost"}, 200),
        ({"Origin": "http://evil.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_writes_from_other_sites_are_refused(data, headers, status):
    assert client_of(data).post("/api/retry", headers=headers).status_code == status


@pytest.mark.parametrize(
    ("setting", "headers", "path"),
    [("/m", {}, "/m/tracks/1"), ("/m", {}, "/tracks/1"), ("", {"X-Forwarded-Prefix": "/m"}, "/")],
)
def test_every_link_keeps_a_proxys_prefix(data, setting, headers, path):
    page = client_of(fill(data, LIBRARY), url_prefix=setting).get(path, headers=headers).text
    links = re.findall(r'(?:href|src|action)="(/[^"]*)"', page)
    assert len(links) > 20 and all(link.startswith("/m/") for link in links)
