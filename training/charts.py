"""What the Billboard charts and the MIDI sets say of keys, in one form."""

from collections import Counter

from benchmarks.corpus import Labels
from indexer.theory.chords import Chord, parse_harte
from indexer.theory.keys import Key
from indexer.theory.pitch import pitch_class


def chord_spans(labels: Labels) -> list[tuple[float, float, Chord | None]]:
    return [(start, end, parse_harte(label)) for start, end, label in labels["chords"]]


def key_spans(labels: Labels) -> list[list]:  # type: ignore[type-arg]
    """[start, end, Key]. Billboard gives tonics alone; the mode is that of the tonic's chords."""
    if "keys" in labels:
        return [[start, end, Key.parse(name)] for start, end, name in labels["keys"]]
    spans = []
    for start, end, name in labels["tonics"]:
        tonic, minor = pitch_class(name), 0.0
        for first, last, chord in chord_spans(labels):
            if chord and start <= first < end:
                degree = (chord.root - tonic) % 12
                if degree == 0 and chord.quality not in ("1", "5", "sus2", "sus4"):
                    minor += (last - first) * (1 if chord.triad == "min" else -1)
                minor += 0.1 * (last - first) * ((degree in (3, 8)) - (degree in (4, 9)))
        spans.append([start, end, Key(tonic, minor > 0)])
    return spans


def main_key(labels: Labels) -> Key:
    if "key" in labels:
        return Key.parse(labels["key"])
    held: Counter[Key] = Counter()
    for start, end, key in key_spans(labels):
        held[key] += end - start
    return held.most_common(1)[0][0]
