"""The packed indexes: columns of numbers for all tracks, stored in blocks so that a query reads a few large values.

Chords are a bit-sliced index. Each track takes whole 64-bit words, a bit a chord, and each
bit of a chord's code has a plane of its own. A pattern is then a few ANDs and shifts of planes.
"""

import sqlite3
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.store.chord_line import BREAK, ChordLine
from indexer.store.corrections import Record
from indexer.store.database import Connection
from indexer.store.facts import named_sections
from indexer.theory.forms import SECTION_NAMES
from indexer.theory.keys import Key

Array = NDArray[Any]
Columns = dict[str, Array]  # name -> (planes, a track's columns)
BLOCK = 512  # track ids that are written together
_SHARD = 16  # blocks that are read together
CODE_BITS, WEIGHT_BITS = 6, 4
WHOLE = 60000  # a share of 1
_LIKENESS_SIZE = 72
LAYOUT = {
    "triads": (CODE_BITS, "<u8"),
    "degrees": (CODE_BITS, "<u8"),  # the same in every key
    "steps": (CODE_BITS, "<u8"),  # quality, and the interval from the last root: the same in every transposition
    "weights": (WEIGHT_BITS, "<u8"),
    **{f"in {name}": (1, "<u8") for name in SECTION_NAMES},
    "weight unit": (1, "<f4"),
    "shares": (48, "<u2"),
    "likeness": (_LIKENESS_SIZE, "i1"),
}
# For each bit plane in LAYOUT's order: the row of codes that it is a bit of, and that bit.
_HEIGHTS = [CODE_BITS, CODE_BITS, CODE_BITS, WEIGHT_BITS, len(SECTION_NAMES)]
_SOURCES = np.repeat(range(len(_HEIGHTS)), _HEIGHTS)
_BITS = np.array([[1 << bit] for height in _HEIGHTS for bit in range(height)], np.uint16)


def columns_of(record: Record, line: ChordLine, weights: list[float]) -> Columns:
    if not line.triads:
        return (
            {"likeness": _likeness(record, np.zeros(0, int), np.zeros(0))}
            if record.get("tempo") or record.get("key")
            else {}
        )
    count = len(line.triads)
    triads, degrees = (np.frombuffer(codes, np.uint8).astype(int) for codes in (line.triads, line.degrees))
    unit = max(*weights, 1e-6) / (2**WEIGHT_BITS - 1)
    codes = np.zeros((5, (count // 64 + 1) * 64), np.uint16)  # at least one BREAK parts a track from the next
    codes[:3] = BREAK
    codes[0, :count], codes[1, :count] = triads, degrees
    codes[2, :count] = np.where(
        triads == BREAK, BREAK, triads // 12 * 12 + (triads - np.concatenate([[0], triads[:-1]])) % 12
    )
    codes[3, :count], codes[4, :count] = np.maximum(np.array(weights) / unit + 0.5, 1), line.sections
    planes = np.packbits(codes[_SOURCES] & _BITS != 0, axis=1, bitorder="little").view("<u8")
    columns, first = {}, 0
    for name, (height, kind) in LAYOUT.items():
        if kind == "<u8":
            columns[name], first = planes[first : first + height], first + height
    seconds = np.maximum(np.subtract(line.times[1:], line.times[:-1]), 0) * (triads != BREAK)
    seconds /= seconds.sum() + 1e-9
    return columns | {
        "weight unit": np.array([[unit / max(record.get("duration") or 0, line.times[-1])]], "<f4"),
        "shares": np.rint(np.bincount(triads, seconds, 64)[:48, None] * WHOLE).astype("<u2"),
        "likeness": _likeness(record, degrees, seconds),
    }


def _likeness(record: Record, degrees: Array, seconds: Array) -> Array:
    """A point for `like:`: degrees, their changes, form, tempo, key, length and sound.

    Another rip lands on nearly the same one.
    """
    point = np.zeros(_LIKENESS_SIZE)
    point[:24] = 90 * np.sqrt(np.bincount(degrees, seconds, 64)[:24])
    point[24:47] = 60 * np.sqrt(
        np.bincount((degrees[:-1] * 7 + degrees[1:] * 11 + degrees[1:] // 12) % 23, minlength=23)
        / max(len(degrees) - 1, 1)
    )
    duration = record.get("duration") or 200
    for start, end, name in named_sections(record):
        point[47 + min(SECTION_NAMES.index(name), 7)] += 60 * (end - start) / duration
    point[55], point[56] = 60 * np.log2((record.get("tempo") or 110) / 110), 30 * np.log2(duration / 200)
    if record.get("key"):
        key = Key.parse(record["key"])
        point[57:60] = 7 * np.cos(key.sharps * np.pi / 6), 7 * np.sin(key.sharps * np.pi / 6), 15 * key.minor
    sound = (record.get("sound") or [])[:12]
    point[60 : 60 + len(sound)] = np.multiply(sound, ([6] * 8 + [12] * 4)[: len(sound)])
    return np.rint(np.minimum(np.maximum(point, -127), 127)).astype("i1")[:, None]


def shard_of(track_id: int) -> int:
    return track_id // BLOCK // _SHARD


def shards(connection: Connection) -> list[int]:
    """At least one."""
    sql = "SELECT DISTINCT block / ? FROM packed WHERE name = 'likeness'"
    return [row[0] for row in connection.execute(sql, [_SHARD])] or [0]


def read_shard(connection: Connection, shard: int, name: str) -> tuple[Array, Array]:
    """The track id of each column, and (planes, columns). All the chord planes have the same columns."""

    def read() -> tuple[Array, Array]:
        sql = "SELECT owners, data FROM packed WHERE name = ? AND block BETWEEN ? AND ? ORDER BY block"
        rows = connection.execute(sql, [name, shard * _SHARD, (shard + 1) * _SHARD - 1])
        owners, data = zip(_unpack(name, b"", b""), *(_unpack(name, *row) for row in rows), strict=True)
        return np.concatenate(owners), np.concatenate(data, axis=1)

    return connection.remembered((shard, name), read)


def write_packed(connection: sqlite3.Connection, changed: Mapping[int, Columns]) -> None:
    """Puts these tracks' columns in the place of any they had."""
    blocks: dict[int, list[int]] = {}
    for track_id in changed:
        blocks.setdefault(track_id // BLOCK, []).append(track_id)
    for block, ids in blocks.items():
        for name in LAYOUT:
            row = connection.execute(
                "SELECT owners, data FROM packed WHERE name = ? AND block = ?", [name, block]
            ).fetchone()
            owners, data = _unpack(name, *(row or (b"", b"")))
            kept, added = ~np.isin(owners, ids), {i: changed[i][name] for i in ids if name in changed[i]}
            if added or not kept.all():
                owners = np.concatenate(
                    [owners[kept], np.repeat(list(added), [part.shape[1] for part in added.values()]) if added else []]
                )
                data = np.concatenate([data[:, kept], *added.values()], axis=1)
                connection.execute(
                    "REPLACE INTO packed VALUES (?, ?, ?, ?)",
                    [name, block, owners.astype("<u4").tobytes(), data.tobytes()],
                )


def _unpack(name: str, owners: bytes, data: bytes) -> tuple[Array, Array]:
    height, kind = LAYOUT[name]
    return np.frombuffer(owners, "<u4"), np.frombuffer(data, kind).reshape(height, len(owners) // 4)
