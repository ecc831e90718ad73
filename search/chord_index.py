"""Answers chord terms from the packed indexes.

A set of places is an array of words, a bit for each chord in the library.
"""

import functools
import itertools
import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from indexer.store.chord_line import BREAK
from indexer.store.packed import WHOLE, Array, read_packed
from search.deadline import Deadline
from search.errors import QueryError
from search.tree import MOST_SKIPPED, Chords, Like, Only, Wild

PLAYABLE_SHARE = 0.95


class Scores(NamedTuple):
    """The tracks that match, and how well, from 0 to 1."""

    ids: Array
    values: Array


class _Element(NamedTuple):
    places: Array
    optional: bool


class ChordIndex:
    """One query's view of the indexes."""

    def __init__(self, connection: sqlite3.Connection, deadline: Deadline) -> None:
        self._read = functools.cache(functools.partial(read_packed, connection))
        self._deadline = deadline

    def scores(self, term: Chords | Only | Like) -> Scores:
        self._deadline.check()
        return (
            self._chords(term)
            if isinstance(term, Chords)
            else self._only(term)
            if isinstance(term, Only)
            else self._like(term)
        )

    def followers(self, term: Chords, allowed: Array) -> list[tuple[int, int, int]]:
        """(chord, times, tracks) for each chord that follows the pattern, in the tracks whose id is `allowed`."""
        owners, planes = self._read("degrees" if term.degrees else "triads")
        times, tracks = np.zeros(48, int), np.zeros((48, len(allowed)), bool)
        for shift, elements in self._transposed(term):
            following = _reach(elements)[-1] if elements else ~np.zeros(len(owners), np.uint64)
            words = np.flatnonzero((following != 0) & allowed[owners])
            following, near, near_owners = following[words], planes[:, words], owners[words]
            for chord in range(48):
                found = following & _equal(near, _moved(chord, shift))
                times[chord] += np.bitwise_count(found).sum()
                tracks[chord, near_owners[found != 0]] = True
        return [
            (int(chord), int(times[chord]), int(tracks[chord].sum()))
            for chord in np.argsort(-times, kind="stable")
            if times[chord]
        ]

    def _chords(self, term: Chords) -> Scores:
        """A track's score is the share of its length that matches, weighted by the confidence in each chord."""
        owners, weights = self._read("weights")
        covered = np.zeros(len(owners), np.uint64)
        if term.transposable and not any(isinstance(step, Wild) for step in term.steps):
            covered = _covered(self._by_intervals(term))
        else:
            for _, elements in self._transposed(term):
                covered |= _covered(elements)
        words = np.flatnonzero(covered)
        covered = covered[words]
        weight = sum(
            np.bitwise_count(covered & plane[words]).astype(np.int32) << bit for bit, plane in enumerate(weights)
        )
        ids, (units,) = self._read("weight unit")
        totals = np.bincount(owners[words], weight, ids.max(initial=0) + 1)[ids]
        return Scores(ids[totals > 0], np.minimum(totals * units, 1)[totals > 0])

    def _transposed(self, term: Chords) -> Iterator[tuple[int, list[_Element]]]:
        _, planes = self._read("degrees" if term.degrees else "triads")
        inside = self._inside(term)
        anything = ~_equal(planes, BREAK) & inside
        places = functools.cache(lambda chord: _equal(planes, chord) & inside)
        for shift in range(12 if term.transposable else 1):
            self._deadline.check()
            elements = []
            for step in term.steps:
                if step is Wild.FEW:
                    elements += [_Element(anything, True)] * MOST_SKIPPED
                else:
                    elements.append(
                        _Element(anything if isinstance(step, Wild) else places(_moved(step, shift)), False)
                    )
            yield shift, elements

    def _by_intervals(self, term: Chords) -> list[_Element]:
        """The first chord by its quality alone, and each other by its quality and its interval from the last."""
        _, planes = self._read("steps")
        chords, inside = [step for step in term.steps if isinstance(step, int)], self._inside(term)
        quality = chords[0] // 12 * 12
        first = (
            _equal(planes[2:], quality >> 2)
            | _equal(planes[2:], (quality >> 2) + 1)
            | _equal(planes[2:], (quality >> 2) + 2)
        )
        others = [_equal(planes, _moved(chord, -before)) for before, chord in itertools.pairwise(chords)]
        return [_Element(places & inside, False) for places in (first, *others)]

    def _inside(self, term: Chords) -> Array | np.uint64:
        planes = [self._read(f"in {name}")[1][0] for name in term.sections]
        return np.bitwise_or.reduce(planes) if planes else ~np.uint64(0)

    def _only(self, term: Only) -> Scores:
        ids, shares = self._read("shares")
        played = np.max(
            [
                shares[[_moved(chord, capo) for chord in term.triads]].sum(axis=0, dtype=np.int32)
                for capo in range(12 if term.capo else 1)
            ],
            axis=0,
        )
        playable = played >= PLAYABLE_SHARE * WHOLE - 2
        return Scores(ids[playable], played[playable] / WHOLE)

    def _like(self, term: Like) -> Scores:
        ids, points = self._read("likeness")
        if term.track_id not in ids:
            raise QueryError(f"like:{term.track_id} needs an analysed track with that id, and there is none")
        distance = np.zeros(len(ids), np.float32)
        for values, own in zip(points, points[:, np.argmax(ids == term.track_id)], strict=True):
            gap = values - np.float32(own)
            distance += gap * gap
        others = ids != term.track_id
        return Scores(ids[others], 1 / (1 + np.sqrt(distance[others]) / 50))


def _moved(chord: int, semitones: int) -> int:
    return chord // 12 * 12 + (chord + semitones) % 12


def _equal(planes: Array, code: int) -> Array:
    """The places whose bits, a plane each, spell `code`."""
    ones, zeros = ([plane for bit, plane in enumerate(planes) if code >> bit & 1 == value] for value in (1, 0))
    places = ~functools.reduce(np.bitwise_or, zeros) if zeros else ones.pop().copy()
    for plane in ones:
        places &= plane
    return places


def _later(places: Array) -> Array:
    moved = places << 1
    moved[1:] |= places[:-1] >> 63
    return moved


def _earlier(places: Array) -> Array:
    moved = places >> 1
    moved[:-1] |= places[1:] << 63
    return moved


def _reach(elements: list[_Element]) -> list[Array]:
    """For each element, the places where all before it have matched; last, the places just after a whole match."""
    reach = [elements[0].places]
    for places, optional in elements:
        after = _later(reach[-1] & places)
        reach.append(after | reach[-1] if optional else after)
    return reach


def _covered(elements: list[_Element]) -> Array:
    """Every place that is part of some whole match."""
    *reach, rest = _reach(elements)
    covered = np.zeros_like(rest)
    for (places, optional), reached in zip(elements[::-1], reach[::-1], strict=True):
        used = _earlier(rest) & places & reached
        covered |= used
        rest = used | rest & reached if optional else used
    return covered
