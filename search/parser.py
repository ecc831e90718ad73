"""Query text -> syntax tree. It raises nothing but QueryError."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from search.errors import QueryError
from search.fields import READERS, read_order, read_section, suggestion
from search.tokens import Token, tokens
from search.tree import All, AnyOf, Chords, Node, Not, Order, Query, Text, wanted_terms

T = TypeVar("T")
LONGEST_QUERY = 2000
DEEPEST_NESTING = 20
FIELDS = frozenset([*READERS, "in", "sort"])


def parse(query: str) -> Query:
    if len(query) > LONGEST_QUERY:
        raise QueryError(f"the query is too long: it has {len(query):,} characters, and the limit is {LONGEST_QUERY:,}")
    parser = _Parser(list(tokens(query, FIELDS)))
    root = parser.alternatives(0)
    if extra := parser.peek():
        raise QueryError("this ) closes nothing; remove it, or put the text in quotes", extra.start, extra.end)
    return Query(root, tuple(parser.orders))


class _Parser:
    def __init__(self, found: list[Token]) -> None:
        self._tokens = found[::-1]
        self.orders: list[Order] = []

    def peek(self) -> Token | None:
        return self._tokens[-1] if self._tokens else None

    def alternatives(self, depth: int) -> Node:
        parts = [self._conjunction(depth)]
        while (token := self.peek()) and token.kind == "OR":
            self._tokens.pop()
            parts.append(self._conjunction(depth))
            if All() in parts:
                raise QueryError("OR needs a term on each side", token.start, token.end)
        return parts[0] if len(parts) == 1 else AnyOf(tuple(parts))

    def _conjunction(self, depth: int) -> Node:
        parts: list[Node] = []
        places: list[Token] = []
        while (token := self.peek()) and token.kind not in ("OR", ")"):
            if token.field == "in":
                places.append(self._tokens.pop())
            elif token.field == "sort":
                self.orders.append(_read(self._tokens.pop(), read_order))
            else:
                parts.append(self._term(depth))
        node = parts[0] if len(parts) == 1 else All(tuple(parts))
        if places:
            placed = _placed(node, frozenset(_read(token, read_section) for token in places))
            if placed == node and not any(isinstance(term, Chords) for term in wanted_terms(node)):
                raise QueryError(
                    'in: goes with a chord pattern, as in chords:"I V vi IV" in:chorus; for a section alone use has:',
                    places[0].start,
                    places[0].end,
                )
            return placed
        return node

    def _term(self, depth: int) -> Node:
        token = self._tokens.pop()
        if token.kind == "term":
            return _leaf(token)
        if depth >= DEEPEST_NESTING:
            raise QueryError(
                f"the query is nested too deeply: the limit is {DEEPEST_NESTING} levels", token.start, token.end
            )
        if token.kind == "(":
            inner = self.alternatives(depth + 1)
            if not self._tokens:
                raise QueryError("this ( is never closed; add a )", token.start, token.end)
            self._tokens.pop()
            return inner
        following = self.peek()
        if following is None or following.kind in ("OR", ")") or following.field in ("in", "sort"):
            raise QueryError(
                "there is nothing here to leave out; put a term after it, as in -key:minor", token.start, token.end
            )
        return Not(self._term(depth + (following.kind == "-")))


def _leaf(token: Token) -> Node:
    if token.field is None:
        return Text(token.value)
    if token.field not in READERS:
        advice = suggestion(token.field, sorted(FIELDS))
        raise QueryError(
            f"there is no field {token.field[:30]!r}; {advice} To search for this text, put it in quotes",
            token.start,
            token.start + len(token.field),
        )
    return _read(token, READERS[token.field])


def _read(token: Token, reader: Callable[[str], T]) -> T:
    if not token.value:
        raise QueryError(f"{token.field}: needs a value after it", token.start, token.end)
    try:
        return reader(token.value)
    except ValueError as error:
        raise QueryError(str(error), token.start, token.end) from None


def _placed(node: Node, sections: frozenset[str]) -> Node:
    """The node with its chord patterns kept to the sections, unless they have their own."""
    if isinstance(node, All | AnyOf):
        return type(node)(tuple(_placed(part, sections) for part in node.parts))
    if isinstance(node, Not):
        return Not(_placed(node.part, sections))
    return replace(node, sections=sections) if isinstance(node, Chords) and not node.sections else node
