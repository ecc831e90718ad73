"""Scores one record against its labels. Each figure is from 0 to 1, but for `formal_distance`."""

import warnings
from collections.abc import Callable
from typing import Any

import mir_eval
import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.corpus import Labels, labels_at
from indexer.analysis.arrays import Array
from indexer.store.chord_line import BREAK, chord_line
from indexer.theory.keys import Key

Figures = dict[str, Any]
Spans = list[list[Any]]
_FRAME = 0.1


def figures_of(labels: Labels, record: Labels, fields: tuple[str, ...] = ()) -> Figures:
    """Every figure that the labels allow, or those of the given fields.

    A field that the record leaves empty scores 0.
    """
    times = np.arange(_FRAME / 2, labels.get("duration") or record["duration"], _FRAME)
    figures: Figures = {}
    for field, scorer in _SCORERS.items():
        truth = labels.get("chorus" if field == "preview" else field)
        if truth and field in record and field in (fields or _SCORERS):
            with warnings.catch_warnings(action="ignore"):
                empty = not record[field] and field != "vocals"
                found = scorer(truth, (truth[0] if field == "preview" else truth) if empty else record[field], times)
            figures |= {name: 0.0 if empty else float(value) for name, value in found.items()}
    return figures


def inside(spans: Spans, times: Array) -> Array:
    return np.any([(span[0] <= times) & (times < span[1]) for span in spans] or [times < 0], axis=0)


def _key(truth: str, found: str, _: Array) -> Figures:
    real, ours = Key.parse(truth), Key.parse(found)
    # MIREX has given a fifth either way half credit since 2017; mir_eval gives it upwards only.
    credit = max(mir_eval.key.weighted_score(str(real), str(ours)), mir_eval.key.weighted_score(str(ours), str(real)))
    return {"key_mirex": credit, "key_exact": real == ours}


def _keys(truth: Spans, found: Spans, times: Array) -> Figures:
    """`local_key` is Chai's label accuracy for keys."""
    pairs = zip(labels_at(truth, times), labels_at(found, times), strict=True)
    right = [ours is not None and Key.parse(real) == Key.parse(ours) for real, ours in pairs if real]
    return {"local_key": np.mean(right)} | ({"one_key_kept": len(found) == 1} if len(truth) == 1 else {})


def _chords(truth: Spans, found: Spans, times: Array) -> Figures:
    pairs = [pair for pair in zip(labels_at(truth, times), labels_at(found, times, "N"), strict=True) if pair[0]]
    distinct, counts = np.unique(pairs, axis=0, return_counts=True)
    figures = {}
    for name in ("majmin", "sevenths"):
        right = getattr(mir_eval.chord, name)(*distinct.T.tolist())
        figures[f"chord_{name}"] = np.average(right[right >= 0], weights=counts[right >= 0])
    real, ours = _runs_of_four(truth), _runs_of_four(found)
    return figures | {
        "runs_found": np.mean([run in set(ours) for run in real] or [False]),
        "runs_real": np.mean([run in set(real) for run in ours] or [False]),
    }


def _runs_of_four(chords: Spans) -> list[bytes]:
    """What a search for four chords can find."""
    triads = chord_line({"chords": chords})[0].triads
    return [triads[i : i + 4] for i in range(len(triads) - 3) if BREAK not in triads[i : i + 4]]


def _tempo(truth: float, found: float, _: Array) -> Figures:
    errors = np.abs(found / (truth * np.array([1, 2, 3, 1 / 2, 1 / 3])) - 1)
    return {"tempo_exact": errors[0] <= 0.04, "tempo_any_octave": errors.min() <= 0.04}


def _events(name: str) -> Callable[[list[float], list[float], Array], Figures]:
    return lambda truth, found, _: {name: mir_eval.beat.f_measure(np.array(truth), np.array(found))}


def _form(truth: Spans, found: Spans, times: Array) -> Figures:
    real, ours = (np.array([span[:2] for span in spans if span[1] > span[0]]) for spans in (truth, found))
    precision, recall, within_three = mir_eval.segment.detection(real, ours, window=3, trim=True)
    pairs = np.array(
        [pair for pair in zip(labels_at(truth, times), labels_at(found, times, ""), strict=True) if pair[0]]
    )
    (real_letters, rows), (our_letters, columns) = (np.unique(letters, return_inverse=True) for letters in pairs.T)
    overlap = np.zeros((len(real_letters), len(our_letters)))
    np.add.at(overlap, (rows, columns), 1)
    matched = linear_sum_assignment(overlap, maximize=True)
    renamed = dict(zip(our_letters[matched[1]], real_letters[matched[0]], strict=True))
    shared, in_truth, in_ours = (
        (counts * (counts - 1)).sum() for counts in (overlap, overlap.sum(axis=1), overlap.sum(axis=0))
    )
    return {
        "boundary_f3": within_three,
        "boundary_f05": mir_eval.segment.detection(real, ours, window=0.5, trim=True)[2],
        "boundary_precision": precision,
        "boundary_recall": recall,
        "pairwise_f": 2 * shared / (in_truth + in_ours),
        "label_accuracy": overlap[matched].sum() / overlap.sum(),
        "formal_distance": _edit_distance([span[2] for span in truth], [renamed.get(span[2]) for span in found]),
    }


def _edit_distance(first: list[Any], second: list[Any]) -> int:
    row = list(range(len(second) + 1))
    for i, item in enumerate(first, 1):
        diagonal, row[0] = row[0], i
        for j, other in enumerate(second, 1):
            diagonal, row[j] = row[j], min(row[j] + 1, row[j - 1] + 1, diagonal + (item != other))
    return row[-1]


def _sections(truth: Spans, found: Spans, times: Array) -> Figures:
    real, ours = (np.char.replace(labels_at(spans, times, "other"), "prechorus", "verse") for spans in (truth, found))
    named = ~np.isin(real, ("other", "silence"))
    return {"section_names": np.mean(real[named] == ours[named])} if named.any() else {}


def _chorus(truth: Spans, found: Spans, times: Array) -> Figures:
    real, ours = inside(truth, times), inside(found, times)
    f_measure = 2 * np.sum(real & ours) / (real.sum() + ours.sum())
    return {"chorus_f": f_measure, "chorus_songs": f_measure > 0.75}


def _preview(choruses: Spans, found: list[float], _: Array) -> Figures:
    heard = np.linspace(found[0], min(found[1], found[0] + 20), 200)
    return {
        "preview_hit": inside(choruses, heard).mean() >= 0.5,
        "preview_entry": min(abs(span[0] - found[0]) for span in choruses) <= 3,
    }


def _vocals(truth: Spans, found: Spans, times: Array) -> Figures:
    return {"vocal_accuracy": np.mean(inside(truth, times) == inside(found, times))}


_SCORERS: dict[str, Callable[[Any, Any, Array], Figures]] = {
    "key": _key,
    "keys": _keys,
    "chords": _chords,
    "tempo": _tempo,
    "beats": _events("beat_f"),
    "downbeats": _events("downbeat_f"),
    "form": _form,
    "sections": _sections,
    "chorus": _chorus,
    "preview": _preview,
    "vocals": _vocals,
}


def means(rows: list[Figures]) -> Figures:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: float(np.mean([row[name] for row in rows if name in row])) for name in names}


def shown(figures: Figures) -> str:
    return "  ".join(f"{name} {value:.3f}" for name, value in figures.items())
