"""Answers `chords:`, `only:` and `like:` from the packed indexes, a shard at a time, as a shard fits the cache."""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from indexer.store.chord_line import BREAK
from indexer.store.database import Connection
from indexer.store.packed import WHOLE, Array, read_shard, shard_of, shards
from search.bitplanes import Element, covered, equal, reach
from search.deadline import Deadline
from search.errors import QueryError
from search.tree import MOST_SKIPPED, Chords, Like, Only, Wild

PLAYABLE_SHARE = 0.95
Shard = Callable[[str], tuple[Array, Array]]  # an index's name -> the id of each column, and (planes, columns)


class Scores(NamedTuple):
    """The tracks that match, and how well, from 0 to 1."""

    ids: Array
    values: Array


class ChordIndex:
    def __init__(self, connection: Connection, deadline: Deadline) -> None:
        self._connection, self._deadline = connection, deadline

    def scores(self, term: Chords | Only | Like) -> Scores:
        match term:
            case Chords():
                found = [_chords(shard, term) for shard in self._shards()]
            case Only():
                found = [_only(shard, term) for shard in self._shards()]
            case Like(track_id):
                ids, points = read_shard(self._connection, shard_of(track_id), "likeness")
                if track_id not in ids:
                    raise QueryError(f"like:{track_id} needs an analysed track with that id, and there is none")
                found = [_like(shard, track_id, points[:, ids == track_id]) for shard in self._shards()]
        return Scores(*map(np.concatenate, zip(*found, strict=True)))

    def followers(self, term: Chords, allowed: Array) -> list[tuple[int, int, int]]:
        """(chord, times, tracks) for each chord that follows the pattern, in the tracks whose id is `allowed`."""
        times, tracks = np.zeros(48, int), np.zeros(48, int)
        for shard in self._shards():
            owners, planes = shard("degrees" if term.degrees else "triads")
            found = np.zeros((48, len(owners)), bool)
            for shift, elements in _transposed(shard, term):
                following = reach(elements)[-1] if elements else ~np.zeros(len(owners), np.uint64)
                words = np.flatnonzero((following != 0) & allowed[owners])
                places = following[words][None]
                for plane in planes[:, words]:  # splits each set in two, until there is one for each code
                    places = np.concatenate([places & ~plane, places & plane])
                places = places[[_moved(chord, shift) for chord in range(48)]]
                times += np.bitwise_count(places).sum(axis=1, dtype=int)
                found[:, words] |= places != 0
            for chord, words in enumerate(found):
                tracks[chord] += np.count_nonzero(np.diff(owners[words], prepend=0))
        order = np.argsort(-times, kind="stable")
        return [(int(chord), int(times[chord]), int(tracks[chord])) for chord in order if times[chord]]

    def _shards(self) -> Iterator[Shard]:
        for number in shards(self._connection):
            self._deadline.check()
            yield functools.partial(read_shard, self._connection, number)


def _chords(shard: Shard, term: Chords) -> Scores:
    """A track's score is the share of its length that matches, weighted by the confidence in each chord."""
    owners, weights = shard("weights")
    if term.transposable and not any(isinstance(step, Wild) for step in term.steps):
        patterns = [_by_intervals(shard, term)]
    else:
        patterns = [elements for _, elements in _transposed(shard, term)]
    matched = np.zeros(len(owners), np.uint64)
    for words, places in map(covered, patterns):
        matched[words] |= places
    words = np.flatnonzero(matched)
    weight = (1 << np.arange(len(weights))) @ np.bitwise_count(weights[:, words] & matched[words])
    ids, (units,) = shard("weight unit")
    lowest = int(ids.min()) if len(ids) else 0
    totals = np.bincount(owners[words] - lowest, weight, int(ids.max(initial=0)) - lowest + 1)[ids - lowest]
    return Scores(ids[totals > 0], np.minimum(totals * units, 1)[totals > 0])


def _transposed(shard: Shard, term: Chords) -> Iterator[tuple[int, list[Element]]]:
    _, planes = shard("degrees" if term.degrees else "triads")
    inside = _inside(shard, term)

    @functools.cache
    def element(step: int | Wild) -> Element:
        places = ~equal(planes, BREAK) if isinstance(step, Wild) else equal(planes, step)
        return Element(places & inside, optional=step is Wild.FEW)

    for shift in range(12 if term.transposable else 1):
        steps = [step if isinstance(step, Wild) else _moved(step, shift) for step in term.steps]
        yield shift, [element(step) for step in steps for _ in range(MOST_SKIPPED if step is Wild.FEW else 1)]


def _by_intervals(shard: Shard, term: Chords) -> list[Element]:
    """The first chord by its quality alone, and each other by its quality and its interval from the last."""
    _, planes = shard("steps")
    chords, inside = [step for step in term.steps if isinstance(step, int)], _inside(shard, term)
    # A quality's twelve codes are three runs of four, which the upper planes tell apart.
    first = np.bitwise_or.reduce([equal(planes[2:], chords[0] // 12 * 3 + run) for run in range(3)])
    others = [equal(planes, _moved(chord, -before)) for before, chord in itertools.pairwise(chords)]
    return [Element(places & inside) for places in (first, *others)]


def _inside(shard: Shard, term: Chords) -> Array | np.uint64:
    planes = [shard(f"in {name}")[1][0] for name in term.sections]
    return np.bitwise_or.reduce(planes) if planes else ~np.uint64(0)


def _only(shard: Shard, term: Only) -> Scores:
    ids, shares = shard("shares")
    shapes = [[_moved(chord, capo) for chord in term.triads] for capo in range(12 if term.capo else 1)]
    played = np.max([shares[shape].sum(axis=0, dtype=np.uint16) for shape in shapes], axis=0)
    playable = played >= PLAYABLE_SHARE * WHOLE - 2
    return Scores(ids[playable], played[playable] / WHOLE)


def _like(shard: Shard, track_id: int, own: Array) -> Scores:
    ids, points = shard("likeness")
    squares = np.zeros(len(ids), np.float32)
    for first in range(0, len(points), 8):
        gaps = points[first : first + 8] - own[first : first + 8].astype(np.float32)
        squares += np.einsum("ij,ij->j", gaps, gaps)
    others = ids != track_id
    return Scores(ids[others], 1 / (1 + np.sqrt(squares[others]) / 50))


def _moved(chord: int, semitones: int) -> int:
    return chord // 12 * 12 + (chord + semitones) % 12
