import os

# Before numpy loads, and for every process that the tests start.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from pathlib import Path

import pytest
from hypothesis import Phase, settings

from hookline.demo.album import write_audio
from hookline.demo.synth import perform
from tests.support import songs
from tests.support.processes import Service

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=150, phases=[Phase.generate]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_settings(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("HOOKLINE_")]:
        monkeypatch.delenv(name)
    for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the labelled corpus and format samples in ../shared")
    return folder


@pytest.fixture(scope="session")
def pop_file(tmp_path_factory):
    file = tmp_path_factory.mktemp("pop") / "pop.flac"
    write_audio(perform(songs.POP), file, "-sample_fmt", "s16", "-metadata", "title=Pop", "-metadata", "artist=Band")
    return file


@pytest.fixture(scope="session")
def clips(tmp_path_factory):
    """The bytes of four short MP3s, each in a key of its own: {key: bytes}."""
    folder = tmp_path_factory.mktemp("clips")
    for key in songs.CLIP_KEYS:
        write_audio(perform(songs.cadence(key)), folder / f"{key}.mp3")
    return {key: (folder / f"{key}.mp3").read_bytes() for key in songs.CLIP_KEYS}


@pytest.fixture
def music(tmp_path):
    (tmp_path / "music").mkdir()
    return tmp_path / "music"


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def start(music, data):
    """Starts `hookline run` on the music folder; whatever still runs at the end is stopped."""
    started = []

    def start(*options, **variables):
        started.append(Service("run", music, "--data", data, "--workers", 1, *options, **variables))
        return started[-1]

    yield start
    for service in started:
        service.stop()
