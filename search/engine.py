"""Runs a query: the total, one page of ids in order, and each hit's matches."""

import random
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from indexer.store.corrections import Record
from indexer.store.facts import form_sections
from indexer.store.reading import LARGEST_ID, read_track
from indexer.theory.forms import lettered
from search.deadline import Deadline
from search.errors import QueryError
from search.parser import parse
from search.spans import matching_spans
from search.sql import Compiler
from search.tree import All, AnyOf, Chords, Node, Not, Order, Query, Wild, wanted_terms

if TYPE_CHECKING:
    from indexer.store.packed import Array

FEW_HITS = 5  # under this, a chord query is offered near matches
_SORTED_BY_HAND = 10_000  # up to this, sorting the hits beats walking an index in order
_HIT_COLUMNS = ("duration", "key", "key_confidence", "keys", "tempo", "form", "sections", "chorus", "preview")


@dataclass(frozen=True)
class Hit:
    """A track that a query found. `matches` are the [start, end] of the passages that matched."""

    id: int
    path: str | None
    title: str | None
    artist: str | None
    album: str | None
    track: int | None
    year: int | None
    key: str | None
    tempo: float | None
    form_letters: str | None
    matches: list[list[float]]
    duration: float | None
    artists: list[str]
    preview: list[float] | None
    playable: bool

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


@dataclass(frozen=True)
class Found:
    total: int
    ids: list[int]
    query: Query

    def hits(self, connection: sqlite3.Connection) -> Iterator[Hit]:
        return (hit for hit, _ in self.rows(connection))

    def rows(self, connection: sqlite3.Connection) -> Iterator[tuple[Hit, Record]]:
        """Each hit with what a list shows of it."""
        terms = wanted_terms(self.query.root)[:40]
        for track_id in self.ids:
            if track := read_track(connection, track_id, _HIT_COLUMNS):
                record = track.record
                plain: Record = {
                    name: record.get(name)
                    for name in (
                        "id",
                        "path",
                        "title",
                        "artist",
                        "album",
                        "track",
                        "year",
                        "key",
                        "tempo",
                        "duration",
                        "artists",
                        "preview",
                    )
                }
                letters = lettered(section[2] for section in form_sections(record)) or None
                hit = Hit(
                    **plain,
                    playable=track.playable,
                    form_letters=letters,
                    matches=matching_spans(connection, terms, record),
                )
                yield (
                    hit,
                    record
                    | {
                        "playable": track.playable,
                        "state": track.row["state"],
                        "cut": (track.row["part_start"], track.row["part_end"]),
                    },
                )


def find(
    connection: sqlite3.Connection,
    query: str | Query,
    limit: int = 0,
    offset: int = 0,
    deadline: Deadline | None = None,
) -> Found:
    """`limit` 0 gives every hit."""
    query = parse(query) if isinstance(query, str) else query
    compiler, offset = Compiler(connection, deadline or Deadline()), min(offset, LARGEST_ID // 2)
    with compiler.deadline.binding(connection):
        hits = compiler.hits(query.root)
        if compiler.scores and not query.orders:
            ranked = _ranked(compiler, matching_ids(compiler, hits), offset + limit if limit else 0)
            return Found(ranked[0], ranked[1][offset:], query)
        total = connection.execute(f"SELECT count(*) {hits}", compiler.parameters).fetchone()[0]
        order = [_ordering(order, total > _SORTED_BY_HAND) for order in query.orders[:5]] or compiler.nearest_first[:5]
        order.append("id" if query.orders else _ordering(Order("by_artist"), total > _SORTED_BY_HAND))
        page = {"limit": min(limit, LARGEST_ID) or -1, "offset": offset}
        rows = (
            connection.execute(
                f"SELECT id {hits} ORDER BY {', '.join(order)} LIMIT :limit OFFSET :offset", compiler.parameters | page
            )
            if total
            else []
        )
        return Found(total, [row[0] for row in rows], query)


def find_near(connection: sqlite3.Connection, found: Found, limit: int, deadline: Deadline) -> Found:
    """When a pattern of three chords or more finds little: the tracks that match with one chord changed."""
    root = found.query.root
    loosened = Query(All((_one_chord_off(root), Not(root))), found.query.orders)
    try:
        return (
            find(connection, loosened, limit, deadline=deadline)
            if found.total < FEW_HITS and _one_chord_off(root) != root
            else Found(0, [], loosened)
        )
    except QueryError:  # out of time; the exact hits still stand
        return Found(0, [], loosened)


def matching_ids(compiler: Compiler, hits: str) -> "Array":
    import numpy as np

    listed = compiler.connection.execute(f"SELECT group_concat(id) {hits}", compiler.parameters).fetchone()[0]
    return np.fromstring(listed or "", int, sep=",")


def _ranked(compiler: Compiler, ids: "Array", count: int) -> tuple[int, list[int]]:
    import numpy as np

    scores = np.zeros(max(ids.max(initial=0), *(found.ids.max(initial=0) for found in compiler.scores)) + 1)
    for found in compiler.scores:
        scores[found.ids] += found.values
    total = len(ids)
    if 0 < count < total:
        ids = ids[scores[ids] >= np.partition(scores[ids], -count)[-count]]
    return total, ids[np.lexsort((ids, -scores[ids]))][: count or None].tolist()


def _ordering(order: Order, by_index: bool) -> str:
    if order.by == "random":
        # A seed gives the same shuffle on every page.
        salt = random.Random(order.seed).randrange(1 << 28, 1 << 30)
        return f"(id * {salt} % 2147483647) * (id + {salt}) % 2147483647"
    return f"{'' if by_index else '+'}{order.by} {'DESC' if order.descending else 'ASC'} NULLS LAST"


def _one_chord_off(node: Node) -> Node:
    if isinstance(node, All | AnyOf):
        return type(node)(tuple(map(_one_chord_off, node.parts)))
    if (
        isinstance(node, Chords)
        and len(places := [i for i, step in enumerate(node.steps) if isinstance(step, int)]) >= 3
    ):
        return AnyOf(tuple(replace(node, steps=(*node.steps[:i], Wild.ONE, *node.steps[i + 1 :])) for i in places))
    return node
