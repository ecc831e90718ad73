"""Runs a query: the total, one page of ids in order, and each hit's matches."""

import contextlib
import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from indexer.store.corrections import Record
from indexer.store.database import Connection
from indexer.store.facts import form_sections
from indexer.store.reading import LARGEST_ID, read_track
from indexer.theory.forms import lettered
from search.deadline import Deadline
from search.errors import QueryError
from search.fields import SORTS
from search.parser import parse
from search.spans import matching_spans
from search.sql import Compiler
from search.tree import All, AnyOf, Chords, Like, Node, Not, Only, Order, Query, Wild, wanted_terms

if TYPE_CHECKING:
    from indexer.store.packed import Array

FEW_HITS = 5  # under this, a chord query is offered near matches
_SORTED_BY_HAND = 2500
_SORT_INDEXES = {name: f"facts_{name.removeprefix('by_')}" for name in SORTS.values() if name != "random"}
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

    def hits(self, connection: Connection) -> Iterator[Hit]:
        return (hit for hit, _ in self.rows(connection))

    def rows(self, connection: Connection) -> Iterator[tuple[Hit, Record]]:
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
                cut = track.row["part_start"], track.row["part_end"]
                yield hit, record | {"playable": track.playable, "state": track.row["state"], "cut": cut}


def find(
    connection: Connection,
    query: str | Query,
    limit: int = 0,
    offset: int = 0,
    deadline: Deadline | None = None,
) -> Found:
    """`limit` 0 gives every hit."""
    query = parse(query) if isinstance(query, str) else query
    compiler = Compiler(connection, deadline or Deadline())
    limit, offset = min(limit, LARGEST_ID // 2), min(offset, LARGEST_ID // 2)
    with compiler.deadline.binding(connection):
        condition = compiler.condition(query.root)
        if compiler.scores and not query.orders:
            ids = matching_ids(compiler, query.root, condition)
            return Found(len(ids), _ranked(compiler, ids, offset + limit if limit else 0)[offset:], query)
        total = connection.execute(
            f"SELECT count(*) FROM facts WHERE NOT missing AND ({condition})", compiler.parameters
        ).fetchone()[0]
        return Found(total, _page(compiler, condition, query.orders, total, limit or total, offset), query)


def _page(
    compiler: Compiler, condition: str, orders: tuple[Order, ...], total: int, limit: int, offset: int
) -> list[int]:
    if offset >= total:
        return []
    if not orders and not compiler.nearest_first:
        orders = (Order("by_artist"),)
    table, order = "facts", [_ordering(order) for order in orders[:5]] or compiler.nearest_first[:5]
    first = orders[0].by if orders else None
    # Where hits are many, the index of the order soon meets a page of them; where few, they are sorted.
    if first in _SORT_INDEXES and total > _SORTED_BY_HAND:
        table = f"facts INDEXED BY {_SORT_INDEXES[first]}"
    elif first in _SORT_INDEXES:
        order[0] = f"+{order[0]}"
    sql = (
        f"SELECT id FROM {table} WHERE NOT missing AND ({condition}) ORDER BY {', '.join(order)}, id LIMIT :limit "
        "OFFSET :offset"
    )
    return [
        row[0] for row in compiler.connection.execute(sql, compiler.parameters | {"limit": limit, "offset": offset})
    ]


def find_near(connection: Connection, found: Found, limit: int, deadline: Deadline) -> Found:
    """When a pattern of three chords or more finds little: the tracks that match with one chord changed."""
    root = found.query.root
    if found.total < FEW_HITS and (loosened := _one_chord_off(root)) != root:
        with contextlib.suppress(QueryError):  # out of time; the exact hits still stand
            return find(connection, Query(All((loosened, Not(root))), found.query.orders), limit, deadline=deadline)
    return Found(0, [], found.query)


def matching_ids(compiler: Compiler, root: Node, condition: str) -> "Array":
    import numpy as np

    def listed(where: str) -> "Array":
        sql = f"SELECT group_concat(id) FROM facts WHERE {where}"
        return np.fromstring(compiler.connection.execute(sql, compiler.parameters).fetchone()[0] or "", int, sep=",")

    if isinstance(root, Chords | Only | Like):  # the packed index has named them already
        return compiler.scores[0].ids[~np.isin(compiler.scores[0].ids, listed("missing"))]
    return listed(f"NOT missing AND ({condition})")


def _ranked(compiler: Compiler, ids: "Array", count: int) -> list[int]:
    import numpy as np

    scores = np.zeros(max(ids.max(initial=0), *(found.ids.max(initial=0) for found in compiler.scores)) + 1)
    for found in compiler.scores:
        scores[found.ids] += found.values
    if 0 < count < len(ids):
        ids = ids[scores[ids] >= np.partition(scores[ids], -count)[-count]]
    return ids[np.lexsort((ids, -scores[ids]))][: count or None].tolist()


def _ordering(order: Order) -> str:
    if order.by == "random":
        # A seed gives the same shuffle on every page.
        salt = random.Random(order.seed).randrange(1 << 28, 1 << 30)
        return f"(id * {salt} & 2147483647) * (id + {salt}) & 2147483647"
    return f"{order.by} {'DESC' if order.descending else 'ASC'} NULLS LAST"


def _one_chord_off(node: Node) -> Node:
    if isinstance(node, All | AnyOf):
        return type(node)(tuple(map(_one_chord_off, node.parts)))
    if (
        isinstance(node, Chords)
        and len(places := [i for i, step in enumerate(node.steps) if isinstance(step, int)]) >= 3
    ):
        return AnyOf(tuple(replace(node, steps=(*node.steps[:i], Wild.ONE, *node.steps[i + 1 :])) for i in places))
    return node
