"""A piece as notes with its labels, and the edits of time and pitch that keep the labels true."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pretty_midi

from benchmarks.corpus import Labels
from indexer.analysis.arrays import Array, Matrix, Times

RWC_MELODY_PROGRAM = 73


@dataclass(frozen=True)
class Part:
    program: int
    notes: Matrix  # rows of start, end, pitch, velocity
    role: str = "backing"  # or "melody", "drums"
    controls: Matrix = field(default_factory=lambda: np.zeros((0, 3)))  # rows of time, controller or -1 (bend), value


@dataclass(frozen=True)
class Score:
    parts: list[Part]
    beats: Times
    downbeats: Times
    chord_times: Matrix  # rows of start, end
    chords: list[str]  # as written, before `transposition`
    transposition: int = 0

    def warped(self, new_time: Callable[[Array], Array]) -> "Score":
        parts = []
        for part in self.parts:
            notes = np.column_stack([new_time(part.notes[:, 0]), new_time(part.notes[:, 1]), part.notes[:, 2:]])
            controls = np.column_stack([new_time(part.controls[:, 0]), part.controls[:, 1:]])
            parts.append(replace(part, notes=notes, controls=controls))
        times = {name: new_time(getattr(self, name)) for name in ("beats", "downbeats", "chord_times")}
        return replace(self, parts=parts, **times)  # type: ignore[arg-type]

    def transposed(self, semitones: int) -> "Score":
        step = np.array([0, 0, semitones, 0])
        parts = [part if part.role == "drums" else replace(part, notes=part.notes + step) for part in self.parts]
        return replace(self, parts=parts, transposition=self.transposition + semitones)

    def swung(self, ratio: float) -> "Score":
        """The half-way point of each beat moved to `ratio` of it."""
        lengths, starts = np.diff(self.beats), self.beats[:-1]
        before, after = (np.sort([-1, *self.beats, *(starts + lengths * share), 1e4]) for share in (0.5, ratio))
        return self.warped(lambda times: np.interp(times, before, after))

    def in_three(self, dropped: int) -> "Score":
        """Beat number `dropped` (1 to 3) cut out of every bar of four."""
        firsts = np.searchsorted(self.beats, self.downbeats - 0.02)
        cut = firsts[:-1][np.diff(firsts) == 4] + dropped
        lengths = np.diff(self.beats)
        lengths[cut] = 0
        before, after = [-1, *self.beats, 1e4], [-1, *(self.beats[0] + np.cumsum([0, *lengths])), 1e4]

        def kept(part: Part) -> Part:
            beat = np.searchsorted(self.beats, part.notes[:, 0] + 0.03) - 1
            return replace(part, notes=part.notes[~np.isin(beat, cut)])

        shorter = replace(self, parts=[kept(part) for part in self.parts], beats=np.delete(self.beats, cut))
        return shorter.warped(lambda times: np.interp(times, before, after))


def labelled_score(labels: Labels, parts: list[Part]) -> Score:
    chords = labels.get("chords") or [[0, labels["duration"], "X"]]
    times = np.array([chord[:2] for chord in chords], float)
    return Score(parts, np.array(labels["beats"]), np.array(labels["downbeats"]), times, [c[2] for c in chords])


def read_midi(labels: Labels) -> Score:
    instruments = pretty_midi.PrettyMIDI(str(labels["folder"] / labels["midi"])).instruments
    parts = []
    for instrument in instruments:
        notes = np.array([[note.start, note.end, note.pitch, note.velocity] for note in instrument.notes])
        controls = [[change.time, change.number, change.value] for change in instrument.control_changes]
        controls += [[bend.time, -1, bend.pitch] for bend in instrument.pitch_bends]
        role = "drums" if instrument.is_drum else "backing"
        parts.append(Part(int(instrument.program), notes, role, np.array(controls).reshape(-1, 3)))
    melody = _melody_index(labels["id"], parts)
    if melody is not None:
        parts[melody] = replace(parts[melody], role="melody")
    return labelled_score(labels, parts)


def _melody_index(track_id: str, parts: list[Part]) -> int | None:
    """RWC gives the sung line to a flute. In POP909 it is the busiest part that plays a note at a time."""
    if track_id.startswith("RWC"):
        found = [i for i, part in enumerate(parts) if part.program == RWC_MELODY_PROGRAM and len(part.notes) > 100]
    elif track_id.startswith("pop909"):
        found = [i for i, part in enumerate(parts) if _is_single_line(part)]
    else:
        found = []
    return max(found, key=lambda i: len(parts[i].notes), default=None)


def _is_single_line(part: Part) -> bool:
    notes = part.notes[np.argsort(part.notes[:, 0])]
    return bool(len(notes) > 100 and np.mean(notes[1:, 0] < notes[:-1, 1] - 0.06) < 0.05 and notes[:, 2].min() > 45)
