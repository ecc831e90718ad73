import dataclasses

import numpy as np
import pytest

import hookline
from benchmarks.corpus import read_folder
from hookline.demo.album import pop_form
from hookline.demo.synth import Section, Song
from indexer.analysis.networks import notes
from indexer.analysis.networks.layers import Layers, load_weights
from indexer.theory.keys import Key
from tests.support import songs


def test_key_and_chords_are_found_and_spelled_as_musicians_do():
    found = songs.analysed(songs.POP)
    assert (found.key, [key for _, _, key in found.keys]) == ("F major", ["F major"])
    assert "Bb:maj" in {chord for _, _, chord in found.chords}
    assert songs.scores(songs.POP)["chord_majmin"] > 0.95
    assert len(found.chord_confidences) == len(found.chords)
    assert {start for start, _, _ in found.chords[1:-1]} <= set(found.beats)


@pytest.mark.parametrize("index", np.random.default_rng(0).permutation(24)[:8].tolist())
def test_any_key_at_any_tuning(index):
    song = songs.cadence(str(Key.from_index(index)), repeats=3, cents=(-32, 0, 25)[index % 3])
    found = songs.analysed(song)
    assert found.key == song.key
    assert found.tuning == pytest.approx(song.cents, abs=8)
    assert songs.scores(song)["chord_majmin"] > 0.9


def test_a_last_chorus_lifted_by_a_tone_is_found():
    song = dataclasses.replace(songs.POP, sections=pop_form(songs.VERSE, songs.CHORUS, songs.BRIDGE, lift=2))
    found = songs.analysed(song)
    assert (found.key, [key for _, _, key in found.keys]) == ("F major", ["F major", "G major"])
    assert found.keys[1][0] == pytest.approx(song.timeline()[-2][0], abs=4.1)
    assert found.chorus_transpositions == [0, 0, 2]


def test_diminished_and_augmented_chords():
    song = Song("Colours", "C major", 100, (Section("verse", "I I+ IV #iv° I vi ii V " * 2),))
    assert {"C:aug", "F#:dim"} <= {chord for _, _, chord in songs.analysed(song).chords}


def test_transposing_commutes_with_the_network():
    layers, heard = Layers(load_weights("notes")), np.random.default_rng(0).random((1, 40, 12, 16), np.float32)
    moved = notes.interpret(layers, np.roll(heard, 5, axis=2))
    assert moved == pytest.approx(np.roll(notes.interpret(layers, heard), 5, axis=2), abs=1e-2)


@pytest.mark.parametrize("method", ["two-step-hmm", "chord-vote"])
@pytest.mark.parametrize("key", ["A major", "G minor"])
def test_the_published_key_methods(method, key):
    numerals = "i iv i v i VI iv i " if "minor" in key else "I IV I V I IV V I "
    assert songs.analysed(Song("Plain", key, 120, (Section("verse", numerals * 3),)), key=method).key == key


def test_hmm48():
    assert songs.scores(songs.cadence("A major", repeats=4), chord="hmm48")["chord_majmin"] > 0.8


def test_recordings_of_bach(shared):
    pieces = read_folder(shared / "corpus/real/bach")[::3]
    found = [hookline.analyze(piece["folder"] / piece["audio"]) for piece in pieces]
    assert [Key.parse(record.key) for record in found] == [Key.parse(piece["key"]) for piece in pieces]
    assert [record.vocals for record in found] == [[]] * len(pieces)
