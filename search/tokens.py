"""Cuts a query into parentheses, operators and terms."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

_QUOTES = '"“”„«»'
_QUOTED = re.compile(
    rf'([~=]?)(?:"((?:""|[^"“”])*)["“”]?|[{_QUOTES}]([^{_QUOTES}]*)[{_QUOTES}]?|[\'‘]([^\'‘’]*)[\'’](?=[\s)]|$))'
)
_FIELD = re.compile(r"([A-Za-z][A-Za-z_-]*):")
_CHORD = r"(?:[A-G][#b♯♭]?|[b#♭♯]?[IViv]{1,3})(?:m|maj|min|dim|aug|sus|[°ø+\d]|/[A-G][#b]?){0,4}|[?*]"
_SECTION = r"intro|verse|pre-?chorus|chorus|bridge|instrumental|outro|[?*]"
# What may follow an unquoted value as part of it: people leave the quotes out, and shells take them off.
_TAILS = {
    **dict.fromkeys(("chords", "only"), re.compile(rf"(?:\s+(?:{_CHORD})(?=[\s)]|$))*")),
    "form": re.compile(rf"(?:(?<=[a-z*?])\s+(?:{_SECTION})(?=[\s)]|$))*"),
    "key": re.compile(r"(?i)(\s+(flat|sharp))?(\s+(major|minor|maj|min))?(?=[\s)]|$)"),
    **dict.fromkeys(("has", "in", "starts"), re.compile(r"(?i)((?<=middle)\s+(eight|8)|(?<=pre)\s+chorus)?")),
}


@dataclass(frozen=True)
class Token:
    kind: str  # "(", ")", "-", "OR" or "term"
    start: int
    end: int
    value: str = ""
    field: str | None = None


def tokens(query: str, fields: frozenset[str]) -> Iterator[Token]:
    """An unclosed quote runs to the end.

    A word with a colon has a field if something follows, or if it is one of `fields`.
    """
    place = 0
    while place < len(query):
        character, start = query[place], place
        if character.isspace():
            place += 1
        elif character in "()" or (character in "-−" and query[place + 1 : place + 2].strip(" \t)")):
            place += 1
            yield Token("-" if character == "−" else character, start, place)
        else:
            named = _FIELD.match(query, place)
            field = named[1].lower().replace("_", "-") if named else None
            if named and (field in fields or query[named.end() : named.end() + 1].strip()):
                place = len(query) - len(query[named.end() :].lstrip())
            else:
                field = None
            value, place, quoted = _value(query, place, field)
            if field or quoted or value not in ("AND", "OR", "NOT", "|", "-"):
                yield Token("term", start, place, value.strip(), field)
            elif value in ("OR", "|", "NOT"):
                yield Token("-" if value == "NOT" else "OR", start, place)


def _value(query: str, place: int, field: str | None) -> tuple[str, int, bool]:
    if quoted := _QUOTED.match(query, place):
        return quoted[1] + (quoted[2] or quoted[3] or quoted[4] or "").replace('""', '"'), quoted.end(), True
    end, depth = place, 0
    while end < len(query) and not query[end].isspace() and (query[end] != ")" or depth):
        depth += (query[end] == "(") - (query[end] == ")")
        end += 1
    if field in _TAILS and (tail := _TAILS[field].match(query, end)):
        end = tail.end()
    return query[place:end], end, False
