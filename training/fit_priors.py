"""Counts how chords follow chords, how long sections are, and how sections follow sections."""

import numpy as np

from benchmarks.corpus import Labels, labels_at, read_annotations, read_folder
from indexer.analysis.arrays import Array
from indexer.analysis.harmony.timelines import NONE
from indexer.analysis.networks.layout import NAMES
from training.charts import chord_spans, key_spans
from training.fitting import save_weights
from training.material import Material

LONGEST_SECTION = 40  # bars


def fit_priors(material: Material) -> None:
    billboard, harmonix, salami = (
        read_annotations(material.corpus, name, "fit") for name in ("billboard", "harmonix", "salami")
    )
    pop909 = read_folder(material.corpus / "midi" / "pop909", "fit")  # few, so each counts for many
    priors = {
        "chords_in_key": _chords_in_key(billboard),
        "chord_changes": _chord_changes(billboard),
        "section_lengths": _section_lengths(billboard + harmonix + 15 * pop909),
        "section_order": _section_order(billboard + harmonix + [song for song in salami if song.get("chorus")]),
    }
    save_weights(
        "priors", {name: np.log(counts / counts.sum(axis=-1, keepdims=True)) for name, counts in priors.items()}
    )


def _chords_in_key(charts: list[Labels]) -> Array:
    """(mode, triad) seconds, with the tonic moved to C."""
    seconds = np.zeros((2, NONE))
    for labels in charts:
        chords = chord_spans(labels)
        keys = labels_at(key_spans(labels), np.array([span[0] for span in chords]))
        for (start, end, chord), key in zip(chords, keys, strict=True):
            if chord and key and end > start:
                seconds[int(key.minor), chord.transposed(-key.tonic).index] += end - start
    return seconds + 0.003 * seconds.sum(axis=1, keepdims=True)


def _chord_changes(charts: list[Labels]) -> Array:
    """(mode, from, to), with the tonic moved to C."""
    counts = np.zeros((2, NONE + 1, NONE + 1))
    for labels in charts:
        chords = chord_spans(labels)
        keys = labels_at(key_spans(labels), np.array([span[0] for span in chords]))
        song = np.zeros_like(counts)
        for before, after, key in zip(chords, chords[1:], keys[1:], strict=False):
            if key:
                first, second = (span[2].transposed(-key.tonic).index if span[2] else NONE for span in (before, after))
                song[int(key.minor), first, second] += first != second
        counts += np.sqrt(song)  # one song's vamp is not a habit of the style
    return counts + 0.05 + 10 * counts.sum(axis=1, keepdims=True) / counts.sum(axis=(1, 2), keepdims=True)


def _section_lengths(songs: list[Labels]) -> Array:
    counts = np.ones(LONGEST_SECTION + 1)
    for labels in songs:
        for start, end, name in labels.get("sections") or labels["form"]:
            first, last = np.searchsorted(labels.get("downbeats", []), [start - 0.3, end - 0.3])
            if name != "silence" and 0 < last - first <= LONGEST_SECTION:
                counts[last - first] += 1
    return counts


def _section_order(songs: list[Labels]) -> Array:
    counts = np.full((len(NAMES), len(NAMES)), 0.5)
    for labels in songs:
        names = [NAMES.index(name) for _, _, name in labels["sections"] if name in NAMES]
        np.add.at(counts, (np.array(names[:-1], int), np.array(names[1:], int)), 1)
    return counts
