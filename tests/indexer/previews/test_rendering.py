import os

import numpy as np
import pytest

import hookline
from hookline.demo.album import write_audio
from hookline.demo.synth import RATE, perform
from indexer.audio.decode import mono_blocks
from indexer.audio.tags import read_tags
from indexer.previews.cache import RenderCache
from indexer.previews.render import render_preview
from indexer.source import Source
from tests.support import songs


def rms(samples):
    return 20 * np.log10(np.sqrt(np.mean(samples**2)))


def test_a_preview_is_levelled_faded_and_tagged(tmp_path):
    write_audio(perform(songs.POP) / 8, tmp_path / "quiet.flac")
    (out := tmp_path / "out.mp3").write_bytes(
        render_preview(Source(tmp_path / "quiet.flac"), [(24, 44)], {"title": "Jóga; $(x)", "artist": "Björk"})
    )
    samples = np.concatenate(list(mono_blocks(out)))
    assert len(samples) / RATE == pytest.approx(20, abs=0.1)
    assert -20 < rms(samples) < -12
    assert max(rms(samples[:300]), rms(samples[-2000:])) < rms(samples) - 10
    assert (read_tags(out).title, read_tags(out).artist) == ("Jóga; $(x)", "Björk")


def test_the_beat_carries_through_a_summary(tmp_path, pop_file):
    (out := tmp_path / "out.mp3").write_bytes(render_preview(Source(pop_file), [(8, 16), (26, 34), (72, 80)], {}))
    found = hookline.analyze(out)
    assert found.duration == pytest.approx(24, abs=0.1)
    assert np.diff(found.beats) == pytest.approx(0.5, abs=0.04)


def test_the_cache_drops_what_was_used_least_lately(tmp_path):
    cache = RenderCache(tmp_path, 35_000)
    for age, name in enumerate(["aa", "bb", "cc"]):
        os.utime(cache.put(name, lambda file: file.write_bytes(bytes(10_000))), (age, age))
    cache.get("aa")
    cache.put("dd", lambda file: file.write_bytes(bytes(10_000)))
    assert [name for name in ("aa", "bb", "cc", "dd") if cache.get(name)] == ["aa", "cc", "dd"]


def test_a_half_written_file_is_never_in_the_cache(tmp_path):
    def fail_midway(file):
        file.write_bytes(b"half")
        raise OSError("disk full")

    with pytest.raises(OSError, match="disk full"):
        RenderCache(tmp_path, 1000).put("aa", fail_midway)
    assert list(tmp_path.glob("*/*")) == []
