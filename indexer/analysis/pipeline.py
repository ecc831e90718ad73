"""One track through every stage."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from indexer.analysis.arrays import pool
from indexer.analysis.features import Features
from indexer.analysis.rhythm.tracking import track_rhythm
from indexer.analysis.spectra import PITCH_RATE
from indexer.analysis.stages import (
    ChordMethod,
    ChordSpan,
    ChorusMethod,
    KeyMethod,
    Keys,
    Section,
    Song,
    StructureMethod,
    VoiceMethod,
)
from indexer.analysis.structure.coverage import covering
from indexer.analysis.structure.naming import name_sections
from indexer.analysis.structure.repeats import transposition
from indexer.methods import Choice, load_method
from indexer.previews.hook import find_hook
from indexer.record import Analysis
from indexer.sketch import pack_sketch
from indexer.theory.chords import NO_CHORD
from indexer.theory.forms import lettered

SHORTEST_SOUND = 4.0  # seconds; anything less says nothing
SHORTEST_FORM = 20.0  # seconds; anything less is one section


def analyse(features: Features, choice: Choice | None = None) -> Analysis:
    choice = choice or Choice()
    if features.sounding.sum() < SHORTEST_SOUND * PITCH_RATE:
        return Analysis(duration=round(features.duration, 3))
    find_chords: ChordMethod = load_method("chord", choice.chord)
    find_keys: KeyMethod = load_method("key", choice.key)
    find_voice: VoiceMethod = load_method("voice", choice.voice)

    rhythm = track_rhythm(features)
    chords = find_chords(features, rhythm)
    keys = find_keys(features, rhythm, chords)
    song = Song(features, rhythm, chords, find_voice(features, rhythm))
    analysis = Analysis(
        duration=round(features.duration, 3),
        tempo=rhythm.tempo and _tidy_tempo(rhythm.tempo),
        metre=rhythm.metre,
        beats=rhythm.beats.round(3).tolist(),
        downbeats=rhythm.downbeats.round(3).tolist(),
        vocals=_spans(song.vocals),
        tuning=round(100 * features.spectra.tuning, 1) if keys.main else None,
        sound=_sound(features),
        sketch=pack_sketch(pool(features.chroma[:, 12:], np.arange(int(features.duration) + 1), PITCH_RATE)),
        **_harmony(chords, keys),
        **_structure(song, choice),
    )
    return replace(analysis, preview=find_hook(analysis, classical=not song.vocals and not features.has_drums))


def _tidy_tempo(tempo: float) -> float:
    """Music made to a click has a whole tempo, and `bpm:120..128` should not miss it by a hundredth."""
    return float(round(tempo)) if abs(tempo - round(tempo)) < 0.12 else round(tempo, 2)


def _harmony(chords: list[ChordSpan], keys: Keys) -> dict[str, Any]:
    def written(span: ChordSpan) -> str:
        key = next((key for _, end, key in keys.spans if (span.start + span.end) / 2 < end), keys.main)
        return span.chord.harte(key) if span.chord else NO_CHORD

    return {
        "key": keys.main and str(keys.main),
        "key_confidence": keys.confidence and round(keys.confidence, 2),
        "keys": _spans(keys.spans, [str(span[2]) for span in keys.spans]),
        "chords": _spans(chords, [written(span) for span in chords]),
        "chord_confidences": [round(float(span.confidence), 2) for span in chords],
    }


def _structure(song: Song, choice: Choice) -> dict[str, Any]:
    find_sections: StructureMethod = load_method("structure", choice.structure)
    find_chorus: ChorusMethod = load_method("chorus", choice.chorus)
    has_form = song.features.sounding.sum() >= SHORTEST_FORM * PITCH_RATE and len(song.bars) >= 8
    sections = covering(name_sections(song.bars, song.cues, find_sections(song)) if has_form else [], song.features)
    choruses = find_chorus(song, sections) if has_form else []
    return {
        "form": _spans(sections, lettered(section.group for section in sections)),
        "sections": _spans(sections, [section.name or "other" for section in sections]),
        "section_transpositions": _transpositions(song, sections),
        "chorus": _spans(choruses),
        "chorus_confidences": [round(float(chorus.confidence), 2) for chorus in choruses],
        "chorus_transpositions": [int(chorus.transposition) for chorus in choruses],
    }


def _transpositions(song: Song, sections: list[Section]) -> list[int]:
    """How far each section lies above the first with its letter."""
    first: dict[int, slice] = {}
    runs = [song.bars.between(section.start, section.end) for section in sections]
    return [
        transposition(song.bars, first.setdefault(section.group, run), run)
        for section, run in zip(sections, runs, strict=True)
    ]


def _spans(spans: Sequence[tuple[Any, ...]], labels: Sequence[str] = ()) -> list[Any]:
    return [(round(float(span[0]), 3), round(float(span[1]), 3), *labels[i : i + 1]) for i, span in enumerate(spans)]


def _sound(features: Features) -> list[float]:
    """The mean and the restlessness of the spectrum's broad shape."""
    timbre = features.timbre[features.sounding]
    return [
        round(float(value), 1)
        for value in (*timbre[:, 1:9].mean(axis=0), *np.abs(np.diff(timbre[:, :4], axis=0)).mean(axis=0))
    ]
