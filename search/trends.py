"""What the library as a whole says: what comes next, its commonest progressions and forms, its keys, artists
and albums.
"""

from dataclasses import replace
from typing import Any

from indexer.store.database import Connection
from indexer.text.folding import folded
from indexer.theory.chords import Chord
from indexer.theory.keys import Key
from indexer.theory.numerals import degree_name
from search.chord_patterns import read_chords
from search.deadline import Deadline
from search.engine import matching_ids
from search.errors import QueryError
from search.fields import read_section
from search.parser import LONGEST_QUERY, parse
from search.sql import Compiler
from search.tree import Chords

Rows = list[dict[str, Any]]


def next_chords(connection: Connection, pattern: str, query: str = "", section: str = "") -> Rows:
    """The chords that follow `pattern` in the tracks that `query` finds, commonest first, written as the pattern is.

    An empty pattern counts every degree. With a `section`, the pattern must lie in one of that name.
    """
    import numpy as np

    try:
        if len(pattern) > LONGEST_QUERY:
            raise ValueError(f"the pattern is longer than {LONGEST_QUERY:,} characters")
        term = read_chords(pattern.strip()) if pattern.strip() else Chords((), degrees=True)
        term = replace(term, sections=frozenset([read_section(section)])) if section else term
    except ValueError as error:
        raise QueryError(str(error)) from None
    compiler = Compiler(connection, Deadline())
    with compiler.deadline.binding(connection):
        allowed = np.zeros((connection.execute("SELECT max(id) FROM facts").fetchone()[0] or 0) + 1, bool)
        root = parse(query).root
        allowed[matching_ids(compiler, root, compiler.condition(root))] = True
        followers = compiler.chord_index.followers(term, allowed)
    total = sum(times for _, times, _ in followers)
    return [
        {"chord": _written(chord, term), "count": times, "tracks": tracks, "share": round(times / total, 4)}
        for chord, times, tracks in followers
    ]


def _written(index: int, term: Chords) -> str:
    chord = Chord.from_index(index)
    if not term.degrees:
        return chord.symbol(Key(0 if chord.triad == "maj" else 2))
    return degree_name(chord, minor=True) if term.minor else _major_numeral(index)


def _major_numeral(index: int) -> str:
    """A minor chord on the major tonic is written #vii: `i` would make a query read from the minor tonic."""
    chord = Chord.from_index(index)
    return "#vii" if chord == Chord(0, "min") else degree_name(chord)


def common_progressions(connection: Connection, limit: int) -> Rows:
    rows = connection.execute(
        "SELECT degrees, tracks FROM progressions WHERE tracks > 0 ORDER BY tracks DESC, degrees LIMIT ?", [limit]
    )
    return [{"chords": " ".join(map(_major_numeral, degrees)), "tracks": tracks} for degrees, tracks in rows]


def common_forms(connection: Connection, limit: int) -> Rows:
    sql = (
        "SELECT form_letters AS form, count(*) AS tracks FROM facts WHERE form_letters > '' AND NOT missing "
        "GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ?"
    )
    return [dict(row) for row in connection.execute(sql, [limit])]


def key_counts(connection: Connection, query: str = "") -> Rows:
    compiler = Compiler(connection, Deadline())
    with compiler.deadline.binding(connection):
        condition = compiler.condition(parse(query).root)
        sql = f"SELECT key_index, count(*) FROM facts WHERE NOT missing AND ({condition}) GROUP BY key_index"
        counts = dict(connection.execute(sql, compiler.parameters))
    return [
        {"key": str(key), "short": key.short, "camelot": key.camelot, "tracks": counts.get(key.index, 0)}
        for key in map(Key.from_index, range(24))
    ]


def credited(connection: Connection, kind: str, start: str, limit: int, offset: int) -> Rows:
    """Artists or albums in alphabetical order from `start`, each with its count and one of its tracks."""
    sql = """SELECT page.*, coalesce(tracks.album_artist, json_extract(tracks.artists, '$[0]')) AS owner
    FROM (
        SELECT name, count(*) AS tracks, min(track_id) AS id FROM credits
        WHERE kind = ? AND folded >= ? AND track_id NOT IN (SELECT id FROM facts WHERE missing)
        GROUP BY folded, owner ORDER BY folded, owner LIMIT ? OFFSET ?
    ) AS page CROSS JOIN tracks USING (id)"""
    return [dict(row) for row in connection.execute(sql, [kind, folded(start), limit, offset])]
