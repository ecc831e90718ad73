import numpy as np
import pytest

from benchmarks.figures import figures_of
from hookline.demo.synth import RATE, perform
from tests.support import songs


@pytest.mark.parametrize("tempo", [76, 100, 128, 152])
def test_beats_bars_and_tempo(tempo):
    song = songs.cadence("G major", tempo, repeats=4)
    assert songs.analysed(song).tempo == pytest.approx(tempo, abs=0.3)
    assert min(songs.scores(song)["beat_f"], songs.scores(song)["downbeat_f"]) > 0.9


@pytest.mark.parametrize(
    ("metre", "tempo", "beats", "thirds"), [("4/4", 110, 4, False), ("3/4", 132, 3, False), ("6/8", 72, 2, True)]
)
def test_metre(metre, tempo, beats, thirds):
    song = songs.cadence("D major", tempo, repeats=5, beats_a_bar=beats, thirds=thirds)
    assert songs.analysed(song).metre == metre
    assert songs.scores(song)["downbeat_f"] > 0.9


def test_a_drifting_tempo_is_followed():
    song = songs.cadence("C major", 108, repeats=5)
    samples, labels = perform(song), songs.labels_of(song)
    read = np.cumsum(np.linspace(0.94, 1.08, len(samples)))
    beats = np.interp(np.array(labels["beats"]) * RATE, read, np.arange(len(read))) / RATE
    found = songs.analysed_samples(np.interp(read, np.arange(len(samples)), samples))
    assert figures_of({"beats": beats.tolist()}, found.to_dict())["beat_f"] > 0.93


def test_music_without_a_pulse_has_chords_but_no_tempo():
    time = np.arange(40 * RATE) / RATE
    drone = sum(
        np.sin(2 * np.pi * hertz * partial * time) / partial**2
        for hertz in (110, 220, 277.18, 329.63)
        for partial in (1, 2, 3)
    )
    found = songs.analysed_samples(0.1 * drone * np.hanning(len(time)) ** 0.2)
    assert (found.tempo, found.metre, found.beats, found.chorus) == (None, None, [], [])
    assert max(found.chords, key=lambda span: span[1] - span[0])[2] == "A:maj"


def test_noise_has_no_tempo_key_voice_or_chorus():
    found = songs.analysed_samples(np.random.default_rng(0).normal(0, 0.1, 60 * RATE))
    assert (found.tempo, found.key, found.vocals, found.chorus) == (None, None, [], [])
    assert {chord for _, _, chord in found.chords} == {"N"}
