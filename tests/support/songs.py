"""Generated music whose answer is known."""

import functools

import numpy as np

from benchmarks.figures import figures_of
from hookline.demo.album import pop_form
from hookline.demo.synth import Section, Song, perform
from indexer.analysis.hearing import hear
from indexer.analysis.pipeline import analyse
from indexer.methods import Choice
from indexer.theory.keys import Key

VERSE, CHORUS, BRIDGE = "I iii IV I ii V I V", "vi IV I V vi IV V I", "ii ii iii iii IV IV V V"
POP = Song("Pop", "F major", 120, pop_form(VERSE, CHORUS, BRIDGE))
CLIP_KEYS = ("C major", "E minor", "Ab major", "D major")


def cadence(key, tempo=120, repeats=1, **options):
    numerals = "i iv V i " if "minor" in key else "I IV V I "
    return Song("Cadence", key, tempo, (Section("verse", numerals * repeats),), **options)


@functools.cache
def features_of(song):
    return hear([perform(song)])


@functools.cache
def analysed(song, **methods):
    return analyse(features_of(song), Choice(**methods))


def analysed_samples(samples, **methods):
    return analyse(hear([np.asarray(samples, np.float32)]), Choice(**methods))


def labels_of(song):
    timeline, bar = song.timeline(), song.bar_seconds
    beats = np.arange(0, timeline[-1][1] - 0.01, 60 / song.tempo)
    sections = [[start, end, section.name] for start, end, section in timeline]
    return {
        "duration": timeline[-1][1],
        "key": song.key,
        "keys": [[start, end, str(Key.parse(song.key).transposed(part.lift))] for start, end, part in timeline],
        "tempo": song.tempo,
        "beats": beats.tolist(),
        "downbeats": beats[:: song.beats_a_bar].tolist(),
        "chords": [
            [start + i * bar, start + (i + 1) * bar, chord.harte()]
            for start, _, section in timeline
            for i, chord in enumerate(song.chords(section))
        ],
        "form": sections,
        "sections": sections,
        "chorus": [span[:2] for span in sections if span[2] == "chorus"],
    }


def scores(song, **methods):
    return figures_of(labels_of(song), analysed(song, **methods).to_dict())
