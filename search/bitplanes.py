"""Pattern matching on sets of places. A set is an array of 64-bit words, with a bit for each chord."""

import functools
from typing import NamedTuple

import numpy as np

from indexer.store.packed import Array


class Element(NamedTuple):
    """One position of a pattern, and the places that it fits."""

    places: Array
    optional: bool = False


def equal(planes: Array, code: int) -> Array:
    """The places whose bits, a plane each, spell `code`."""
    ones, zeros = ([plane for bit, plane in enumerate(planes) if code >> bit & 1 == value] for value in (1, 0))
    places = ~functools.reduce(np.bitwise_or, zeros) if zeros else ones.pop().copy()
    for plane in ones:
        places &= plane
    return places


def reach(elements: list[Element], links: Array | int = 1) -> Array:
    """A row for each element: the places where all before it have matched. Last, the places just after a whole match.

    `links` is 1 where a word leads on to the next.
    """
    reached = np.empty((len(elements) + 1, len(elements[0].places)), np.uint64)
    reached[0] = elements[0].places
    for (places, optional), before, after in zip(elements, reached, reached[1:], strict=False):
        np.bitwise_and(before, places, out=after)
        carried = after[:-1] >> 63
        carried &= links
        after <<= 1
        after[1:] |= carried
        if optional:
            after |= before
    return reached


def covered(elements: list[Element]) -> tuple[Array, Array]:
    """The words in which whole matches may lie, and every place in them that is part of one."""
    distinct = {id(element): element for element in elements}
    # A match is shorter than a word, so each of its chords is in the word of its end or the one before.
    near = np.ones(len(elements[0].places), bool)
    for places, optional in distinct.values():
        if not optional:
            holds = places != 0
            holds[1:] |= holds[:-1]
            near &= holds
    near[:-1] |= near[1:]
    words = np.flatnonzero(near)
    narrowed = {key: Element(places[words], optional) for key, (places, optional) in distinct.items()}
    elements, links = [narrowed[id(element)] for element in elements], (np.diff(words) == 1).astype(np.uint64)

    *reached, rest = reach(elements, links)
    found = np.zeros(len(words), np.uint64)
    for (places, optional), before in zip(elements[::-1], reached[::-1], strict=True):
        used = rest >> 1
        used[:-1] |= (rest[1:] & links) << 63
        used &= places
        used &= before
        found |= used
        rest = used | rest & before if optional else used
    return words, found
