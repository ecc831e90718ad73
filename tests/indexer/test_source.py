import subprocess

import numpy as np
import pytest

import hookline
from benchmarks.figures import figures_of
from hookline.demo.album import write_audio
from hookline.demo.synth import RATE, perform
from indexer.audio import ffmpeg
from indexer.errors import AudioError
from tests.support import songs

SONG = songs.cadence("Eb major", 108, repeats=3)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp3", ["-ar", "44100", "-ac", "2"]),
        ("a.flac", ["-ar", "96000"]),
        ("a.ogg", []),
        ("a.opus", []),
        ("a.m4a", []),
        ("-a:1.wav", ["-ac", "6"]),
        ("quiet.wav", ["-af", "volume=-36dB"]),
        ("opposed.flac", ["-af", "pan=stereo|c0=c0|c1=-1*c0"]),
    ],
)
def test_the_same_music_gives_the_same_analysis_however_it_was_saved(tmp_path, monkeypatch, name, options):
    write_audio(perform(SONG), tmp_path / name, *options)
    monkeypatch.chdir(tmp_path)
    found = hookline.analyze(name)
    figures = figures_of(songs.analysed(SONG).to_dict(), found.to_dict())
    assert (found.key, round(found.tempo)) == ("Eb major", 108)
    assert min(figures["chord_majmin"], figures["beat_f"]) > 0.9


@pytest.mark.parametrize("suffix", ["mp3", "flac", "wav", "ogg", "opus", "m4a"])
def test_a_truncated_file_is_reported_as_truncated(tmp_path, suffix):
    write_audio(perform(SONG), file := tmp_path / f"a.{suffix}")
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 6 // 10])
    with pytest.raises(AudioError, match="truncated"):
        hookline.analyze(file)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"words " * 999, "cannot be decoded"), (b"ffconcat version 1.0\nfile b.wav\n", "audio")],
)
def test_a_file_without_audio_names_its_cause(tmp_path, content, cause):
    write_audio(perform(SONG), tmp_path / "b.wav")
    (tmp_path / "a.mp3").write_bytes(content)
    with pytest.raises(AudioError, match=cause):
        hookline.analyze(tmp_path / "a.mp3")


def test_a_wav_written_to_a_pipe_is_not_taken_for_truncated(tmp_path):
    write_audio(perform(SONG), tmp_path / "a.flac")
    (tmp_path / "a.wav").write_bytes(ffmpeg.run([*ffmpeg.read_command(tmp_path / "a.flac"), "-f", "wav", "-"], 60))
    assert hookline.analyze(tmp_path / "a.wav").key == "Eb major"


def test_a_track_past_the_limit_is_refused(tmp_path):
    subprocess.run(
        [
            ffmpeg.executable(),
            "-v",
            "error",
            "-f",
            "lavfi",
            "-i",
            "anullsrc=r=2000:cl=mono",
            "-t",
            "7300",
            tmp_path / "a.flac",
        ],
        check=True,
    )
    with pytest.raises(AudioError, match="limit of 2 hours"):
        hookline.analyze(tmp_path / "a.flac")


@pytest.mark.parametrize(
    "samples", [np.zeros(30 * RATE), perform(SONG)[: 2 * RATE], np.ones(5), np.full(9 * RATE, np.nan)]
)
def test_silence_and_scraps_give_empty_fields(tmp_path, samples):
    write_audio(samples, tmp_path / "a.wav", "-c:a", "pcm_f32le")
    record = hookline.analyze(tmp_path / "a.wav").to_dict()
    assert {name for name, value in record.items() if value} <= {"path", "title", "duration"}
