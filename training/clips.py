"""Renders the training clips: excerpts of the MIDI sets and of Billboard's charts, each played a new way."""

import functools
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator
from tqdm import tqdm

from benchmarks.corpus import Labels, labels_at, read_annotations, read_folder
from indexer.analysis.arrays import Array
from indexer.analysis.spectra import PITCH_RATE, compute_spectra
from training import studio
from training.band import CHORDAL, LEADS, Band
from training.score import Part, Score, labelled_score, read_midi

SECONDS = 48
SOUNDFONTS = {
    "sf2/FluidR3_GM.sf2": 0.35,
    "sf3/MuseScore_General_Full.sf3": 0.35,
    "sf2/TimGM6mb.sf2": 0.25,
    "sf2/OPL-3_FM_128M.sf2": 0.05,
}
SHARES = {"rwc": 0.36, "pop909": 0.24, "mozart": 0.04, "billboard": 0.36}
NO_MELODY, UNKNOWN_MELODY = -1, -2


def render_clips(corpus: Path, sounds: Path, folder: Path, count: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as pool:
        jobs = pool.map(functools.partial(_render, corpus, sounds, folder), range(count), chunksize=4)
        list(tqdm(jobs, "clips", count, mininterval=20))


@functools.cache
def _songs(corpus: Path, source: str) -> list[Labels]:
    if source != "billboard":
        return read_folder(corpus / "midi" / source, "fit")
    charts = read_annotations(corpus, source, "fit")
    return charts + 2 * [chart for chart in charts if chart["metre"] != "4/4"]


@functools.cache
def _midi_score(corpus: Path, source: str, index: int) -> Score:
    return read_midi(_songs(corpus, source)[index])


def _render(corpus: Path, sounds: Path, folder: Path, number: int) -> None:
    file = folder / f"{number:05}.npz"
    if file.exists():
        return
    rng = np.random.default_rng(number)
    source = str(rng.choice(list(SHARES), p=list(SHARES.values())))
    score = _perform(_arrange(corpus, source, rng), source, rng)
    cents = rng.uniform(-40, 40) * (rng.random() < 0.5)
    melody = next((part for part in score.parts if part.role == "melody" and len(part.notes)), None)
    sung = melody is not None and rng.random() < (0.7 if source == "billboard" else 0.35)
    parts = [part for part in score.parts if not (sung and part is melody)]
    soundfont = str(sounds / rng.choice(list(SOUNDFONTS), p=list(SOUNDFONTS.values())))
    samples = studio.play(parts, soundfont, SECONDS, cents + rng.normal(0, rng.uniform(0, 9), len(parts)))
    if sung and melody:
        samples += studio.sing(melody.notes, SECONDS, cents, rng) * samples.std() * rng.uniform(0.4, 1.4)
    if samples.std() < 1e-4:
        return
    spectra = compute_spectra([studio.master(samples, rng) if rng.random() < 0.85 else samples])
    times = np.arange(len(spectra.pitch)) / PITCH_RATE
    spans = [[*span, label] for span, label in zip(score.chord_times, score.chords, strict=True)]
    np.savez(
        file,
        mel=spectra.mel.astype(np.float16),
        pitch=spectra.pitch.astype(np.float16),
        beats=score.beats,
        downbeats=score.downbeats,
        chords=labels_at(spans, times, "N"),
        transposition=score.transposition,
        melody=_melody_frames(melody, times),
        sung=sung,
        source=source,
    )


def _arrange(corpus: Path, source: str, rng: Generator) -> Score:
    index = int(rng.integers(len(_songs(corpus, source))))
    labels = _songs(corpus, source)[index]
    if source == "billboard":
        score = _excerpt(labelled_score(labels, []), rng)
        beats, downbeats = (times[(times > -6) & (times < 1.5 * SECONDS)] for times in (score.beats, score.downbeats))
        score = replace(score, beats=beats, downbeats=downbeats)
        band = Band(score, rng, compound=labels["metre"].endswith("/8"))
        parts = [band.accompaniment() for _ in range(rng.integers(1, 4))] + [band.tune()]
        return replace(
            score, parts=parts + [band.bass()] * (rng.random() < 0.9) + [band.drums()] * (rng.random() < 0.8)
        )
    score = _excerpt(_midi_score(corpus, source, index), rng)
    parts = [_recast(part, source, rng) for part in score.parts]
    if source == "rwc" and rng.random() < 0.15:
        parts = [part for part in parts if part.role != "drums"]
    if source == "pop909" and rng.random() < 0.3:
        band = Band(score, rng)
        parts += [band.drums(), band.bass()]
    return replace(score, parts=parts)


def _excerpt(score: Score, rng: Generator) -> Score:
    latest = max(score.beats[-1] - SECONDS + 4, 0)
    start = np.clip(rng.uniform(-0.15, 1.05) * latest, 0, latest) - rng.random()
    return score.warped(lambda times: times - start)


def _recast(part: Part, source: str, rng: Generator) -> Part:
    program = part.program
    if part.role == "melody" and rng.random() < 0.45:
        program = int(rng.choice(LEADS))
    elif part.role == "backing" and program // 8 != 4 and rng.random() < (0.15 if source == "rwc" else 0.25):
        program = int(rng.choice(CHORDAL))
    return replace(part, program=program, notes=part.notes * [1, 1, 1, rng.normal(1, 0.12)])


def _perform(score: Score, source: str, rng: Generator) -> Score:
    """Another key and tempo, drift and loose timing; at times swing, or three to the bar."""
    if source != "mozart" and len(score.beats) > 8:
        if rng.random() < 0.1:
            score = score.in_three(int(rng.integers(1, 4)))
        if rng.random() < 0.1:
            score = score.swung(rng.uniform(0.58, 0.68))
    knots = np.arange(-600, 900, 2.0)
    drift = np.convolve(rng.normal(size=len(knots)), np.hanning(7), "same") * rng.choice([0, 0, 0.004, 0.01, 0.025])
    stretch = rng.normal(-0.05 if source == "billboard" else 0, 0.09)
    played = np.cumsum(2 * np.exp(stretch + drift))
    score = score.warped(lambda times: np.interp(times, knots, played - played[knots == 0]))
    looseness = rng.choice([0, 0.004, 0.008, 0.014])
    parts = []
    for part in score.parts:
        slip = np.interp(part.notes[:, 0], np.arange(0, SECONDS, 0.1), rng.normal(0, looseness, SECONDS * 10))
        parts.append(replace(part, notes=part.notes + np.outer(slip, [1, 1, 0, 0])))
    return replace(score, parts=parts).transposed(int(rng.integers(-4, 5)))


def _melody_frames(melody: Part | None, times: Array) -> Array:
    if melody is None:
        return np.full(len(times), UNKNOWN_MELODY)
    notes = melody.notes[np.argsort(melody.notes[:, 0])]
    return np.array(labels_at([[start, end + 0.08, int(pitch)] for start, end, pitch, _ in notes], times, NO_MELODY))
