"""Syntax tree -> a parameterised condition on the table `facts`."""

import functools
import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from indexer.store.database import Connection
from indexer.store.facts import ECHO_CODES, SECTION_CODES
from indexer.text.folding import folded, one_line, words
from indexer.theory.forms import echoes, one_edit_from
from search.deadline import Deadline
from search.tree import (
    All,
    AnyOf,
    Chords,
    Equals,
    Form,
    InKeys,
    Like,
    Modulates,
    Node,
    Not,
    Only,
    Range,
    Sections,
    Text,
    Wild,
)

if TYPE_CHECKING:
    from search.chord_index import ChordIndex, Scores

_DEEPEST_SQL = 8  # SQLite's parser has a small stack, so what lies deeper is run first
_FEW_IDS = 3000  # up to this, looking tracks up beats passing over them all


@dataclass
class Compiler:
    """Gathers the parameters, and what the terms that are not negated say about rank."""

    connection: Connection
    deadline: Deadline
    parameters: dict[str, Any] = field(default_factory=dict)
    scores: list["Scores"] = field(default_factory=list)
    nearest_first: list[str] = field(default_factory=list)  # terms for ORDER BY

    @functools.cached_property
    def chord_index(self) -> "ChordIndex":
        from search.chord_index import ChordIndex  # numpy is loaded only for a query that needs it

        return ChordIndex(self.connection, self.deadline)

    def condition(self, node: Node, *, wanted: bool = True, depth: int = 0) -> str:
        self.deadline.check()
        if depth > _DEEPEST_SQL:
            sql = f"SELECT json_group_array(id) FROM facts WHERE {self.condition(node, wanted=wanted)}"
            return self._among("id", self.connection.execute(sql, self.parameters).fetchone()[0])
        match node:
            case All(parts) | AnyOf(parts):
                return _balanced(
                    [self.condition(part, wanted=wanted, depth=depth + 1) for part in dict.fromkeys(parts)],
                    "AND" if isinstance(node, All) else "OR",
                )
            case Not(part):
                return f"({self.condition(part, wanted=not wanted, depth=depth + 1)}) IS NOT TRUE"
            case Text():
                return self._text(node)
            case InKeys(keys):
                return f"key_index IN ({', '.join(self._bind(key.index) for key in sorted(keys))})"
            case Modulates(semitones, True):
                return "modulations > 0" if semitones is None else f"modulations & {self._bind(1 << semitones)} > 0"
            case Modulates():
                return "modulations = 0"
            case Form():
                return self._form(node, wanted)
            case Sections(steps):
                pattern = "".join(step.value if isinstance(step, Wild) else SECTION_CODES[step] for step in steps)
                return f"section_code GLOB {self._bind(f'*{pattern}*')}"
            case Equals(column, value):
                return f"{column} = {self._bind(value)}"
            case Range(column, low, high):
                return " AND ".join(
                    f"{column} {sign} {self._bind(limit)}"
                    for sign, limit in ((">=", low), ("<=", high))
                    if limit is not None
                )
            case Chords() | Only() | Like():
                return self._scored(self.chord_index.scores(node), wanted)

    def _bind(self, value: object) -> str:
        self.parameters[name := f"p{len(self.parameters)}"] = value
        return f":{name}"

    def _among(self, column: str, json_list: str) -> str:
        return f"{column} IN (SELECT value FROM json_each({self._bind(json_list)}))"

    def _text(self, term: Text) -> str:
        if term.exact:
            return (
                f"id IN (SELECT track_id FROM credits WHERE kind = {self._bind(term.field)} AND folded = "
                f"{self._bind(folded(term.text))})"
            )
        if found := words(term.text):
            phrase = (f"{term.field} : " if term.field else "") + f'"{" ".join(found)}" *'
            return f"id IN (SELECT rowid FROM words WHERE words MATCH {self._bind(phrase)})"
        if term.field is None and len(term.text) < 2 and term.text.isascii():  # the & of Simon & Garfunkel
            return "1"
        text = self._bind(one_line(term.text))  # a name of signs alone, such as !!!
        columns = [term.field] if term.field else ["title", "artist", "album"]
        return f"id IN (SELECT id FROM tracks WHERE {' OR '.join(f'instr({name}, {text})' for name in columns)})"

    def _form(self, term: Form, wanted: bool) -> str:
        if term.near:
            one_off = one_edit_from([term.letters])
            near, nearer = (
                self._among("form_letters", json.dumps(list(forms))) for forms in (one_edit_from(one_off), one_off)
            )
            self.nearest_first += [f"(form_letters = {self._bind(term.letters)}) + ({nearer}) DESC"] * wanted
            return near
        if not (term.open_start or term.open_end):
            return f"form_letters = {self._bind(term.letters)}"
        # A letter that is new in the pattern may have stood in the song before the pattern began.
        pattern = "".join(
            ECHO_CODES[echo] if echo else f"[^{ECHO_CODES[1 : place + 1]}]" if place else "?"
            for place, echo in enumerate(echoes(term.letters))
        )
        return f"form_code GLOB {self._bind('*' * term.open_start + pattern + '*' * term.open_end)}"

    def _scored(self, scores: "Scores", wanted: bool) -> str:
        """Hands the packed index's answer to SQL: as a list of ids, or as a byte for each id."""
        import numpy as np

        self.scores += [scores] * wanted
        if len(scores.ids) <= _FEW_IDS:
            return self._among("id", json.dumps(scores.ids.tolist()))
        flags = np.zeros(scores.ids.max() + 1, np.uint8)
        flags[scores.ids] = 1
        return f"substr({self._bind(flags[1:].tobytes())}, id, 1) = x'01'"


def _balanced(conditions: list[str], operator: str) -> str:
    """SQLite limits the depth of an expression, and a plain chain is as deep as it is long."""
    if len(conditions) <= 40:
        return (
            f" {operator} ".join(f"({condition})" if " OR " in condition else condition for condition in conditions)
            or "1"
        )
    return _balanced(
        [f"({_balanced(conditions[i : i + 40], operator)})" for i in range(0, len(conditions), 40)], operator
    )
