"""The key wheel and the chord and form builders.

Each choice is a link to another query, so they all write the visible one.
"""

import contextlib
import math
from dataclasses import dataclass, field
from typing import Any

from indexer.store.database import Connection
from indexer.theory.keys import Key
from search import trends
from search.chord_patterns import pattern_words, read_chords
from search.errors import QueryError
from search.parser import FIELDS
from search.tokens import Token, tokens

_DEGREES = ("I", "ii", "iii", "IV", "V", "vi", "bVII", "II", "III", "iv")
_NAMES = ("C", "D", "E", "F", "G", "A", "B", "Bb", "Eb", "Am", "Bm", "Cm", "Dm", "Em", "F#m", "Gm")
_SECTIONS = ("intro", "verse", "prechorus", "chorus", "bridge", "instrumental", "outro")
_RINGS = {False: (104, 150), True: (60, 102)}  # inner and outer radius, for major and minor


@dataclass(frozen=True)
class EditableQuery:
    text: str

    def value(self, name: str) -> str:
        return token.value if (token := self._token(name)) else ""

    def with_value(self, name: str, value: str) -> str:
        """The query with that field's first term changed, added, or dropped if `value` is empty."""
        tilde, bare = "~" * value.startswith("~"), value.removeprefix("~")
        term = (f'{name}:{tilde}"{bare}"' if " " in bare or name == "chords" else f"{name}:{value}") if bare else ""
        token = self._token(name)
        parts = (self.text[: token.start], term, self.text[token.end :]) if token else (self.text, term)
        edited = " ".join(part.strip() for part in parts if part.strip())
        return EditableQuery(edited).with_value("in", "") if name == "chords" and not bare else edited

    def _token(self, name: str) -> Token | None:
        """Only a term that stands by itself: one in brackets, negated or beside an OR is left alone."""
        found, depth = list(tokens(self.text, FIELDS)), 0
        for index, token in enumerate(found):
            depth += (token.kind == "(") - (token.kind == ")")
            beside = [other.kind for other in found[max(index - 1, 0) : index + 2]]
            if token.field == name and depth == 0 and "OR" not in beside and (index == 0 or beside[0] != "-"):
                return token
        return None


@dataclass
class ChordBuilder:
    chosen: list[str]
    by_name: bool
    any_key: bool
    followers: list[dict[str, Any]] = field(default_factory=list)

    @property
    def palette(self) -> list[str]:
        shown = {row["chord"] for row in self.followers} | set(self.chosen[-1:])
        return [chord for chord in (_NAMES if self.by_name else _DEGREES) if chord not in shown]

    def value(self, *added: str, drop: int = 0) -> str:
        return "~" * self.any_key + " ".join([*self.chosen[: len(self.chosen) - drop], *added])


def builders(connection: Connection, query: EditableQuery, *, by_name: bool, with_counts: bool) -> dict[str, Any]:
    """What the template needs. Without counts they cost nothing, for a query that was wrong or slow."""
    pattern = query.value("chords")
    chords = ChordBuilder([], by_name, pattern.startswith("~"))
    with contextlib.suppress(ValueError):
        chords.by_name, chords.chosen = not read_chords(pattern).degrees, pattern_words(pattern.removeprefix("~"))
        if with_counts:
            chords.followers = trends.next_chords(
                connection, pattern, query.with_value("chords", ""), query.value("in")
            )[:6]
    counts = None
    with contextlib.suppress(QueryError):
        counts = trends.key_counts(connection, query.with_value("key", "")) if with_counts else None
    form = query.value("form").split()
    return {
        "wheel": _wheel(counts or trends.key_counts(connection), query),
        "chords": chords,
        "sections": _SECTIONS,
        "form": form if all(word in (*_SECTIONS, "*") for word in form) else [],
    }


def _wheel(counts: list[dict[str, Any]], query: EditableQuery) -> list[dict[str, Any]]:
    value, chosen = query.value("key"), None
    with contextlib.suppress(ValueError):
        chosen = Key.parse(value.removeprefix("~")[:40])
    mixing, most = value.startswith("~"), max(row["tracks"] for row in counts) or 1
    wedges = []
    for row in sorted(counts, key=lambda row: (row["camelot"][-1] == "A", Key.parse(row["key"]).sharps % 12)):
        key = Key.parse(row["key"])
        (inner, outer), angle = _RINGS[key.minor], key.sharps * 30
        corners = [
            _point(radius, angle + side * 14.4) for radius, side in ((outer, -1), (outer, 1), (inner, 1), (inner, -1))
        ]
        a, b, c, d = (f"{x} {y}" for x, y in corners)
        wedges.append(row | {
            "outline": f"M{a}A{outer} {outer} 0 0 1 {b}L{c}A{inner} {inner} 0 0 0 {d}Z",
            "centre": _point((inner + outer) / 2 + key.minor, angle),
            "strength": round(0.1 + 0.55 * (row["tracks"] / most) ** 0.6, 2),
            "chosen": chosen is not None and key in (chosen.neighbours if mixing else [chosen]),
            "query": query.with_value("key", "" if key == chosen else "~" * mixing + key.short),
        })  # fmt: skip
    return wedges


def _point(radius: float, degrees: float) -> tuple[float, float]:
    return round(radius * math.sin(math.radians(degrees)), 1), round(-radius * math.cos(math.radians(degrees)), 1)
