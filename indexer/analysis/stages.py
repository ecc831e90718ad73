"""What each stage takes and gives. Every method of a stage is a function of that stage's type."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from indexer.analysis.arrays import Array, Times
from indexer.analysis.features import Features
from indexer.analysis.structure.bars import Bars, bars_of
from indexer.analysis.structure.cues import Cues, read_cues
from indexer.record import Span
from indexer.theory.chords import Chord
from indexer.theory.keys import Key


@dataclass(frozen=True)
class Rhythm:
    """`grid` parts the whole track into beats: those heard, and even ones wherever none was."""

    grid: Times  # from 0 to the duration
    places: Array  # of each step of the grid in its bar; 0 is the downbeat
    beats: Times = field(default_factory=lambda: np.zeros(0))
    downbeats: Times = field(default_factory=lambda: np.zeros(0))
    tempo: float | None = None
    metre: str | None = None

    @cached_property
    def bar_lines(self) -> Times:
        """The edges of the grid's bars, from 0 to the duration."""
        return np.unique([0, *self.grid[:-1][self.places == 0], self.grid[-1]])


class ChordSpan(NamedTuple):
    start: float
    end: float
    chord: Chord | None
    confidence: float


@dataclass(frozen=True)
class Keys:
    main: Key | None = None
    confidence: float | None = None
    spans: list[tuple[float, float, Key]] = field(default_factory=list)


@dataclass(frozen=True)
class Song:
    """All that is known of a track before its structure."""

    features: Features
    rhythm: Rhythm
    chords: list[ChordSpan]
    vocals: list[Span]

    @cached_property
    def bars(self) -> Bars:
        return bars_of(self.features, self.rhythm.bar_lines, self.vocals)

    @cached_property
    def cues(self) -> Cues:
        # A band changes its sound with the section; a piano does so with every change of register.
        return read_cues(self.bars, texture=1.0 if self.features.has_drums else 0.4)


class Section(NamedTuple):
    start: float
    end: float
    group: int  # sections of one group share a letter
    name: str | None = None  # left out by methods that do not name


class Chorus(NamedTuple):
    start: float
    end: float
    confidence: float
    transposition: int  # semitones above the first


ChordMethod = Callable[[Features, Rhythm], list[ChordSpan]]
KeyMethod = Callable[[Features, Rhythm, list[ChordSpan]], Keys]
VoiceMethod = Callable[[Features, Rhythm], list[Span]]
StructureMethod = Callable[[Song], list[Section]]
ChorusMethod = Callable[[Song, list[Section]], list[Chorus]]
