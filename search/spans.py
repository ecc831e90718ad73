"""Where in one track a query's terms match."""

import functools
import re
import sqlite3

from indexer.store.chord_line import BREAK, ChordLine
from indexer.store.corrections import Record
from indexer.store.facts import SECTION_CODES, choruses_of, form_sections, key_changes, named_sections
from indexer.theory.forms import SECTION_NAMES, lettered
from search.tree import MOST_SKIPPED, Chords, Equals, Form, Modulates, Node, Range, Sections, Wild

Spans = list[list[float]]


def matching_spans(connection: sqlite3.Connection, terms: list[Node], record: Record) -> Spans:
    spans: Spans = []
    for term in terms:
        match term:
            case Chords():
                row = connection.execute(
                    "SELECT triads, degrees, sections, times FROM chord_lines WHERE track_id = ?", [record["id"]]
                ).fetchone()
                spans += _chord_spans(term, ChordLine.from_row(*row), record) if row else []
            case Form():
                spans += _form_spans(term, record)
            case Sections(steps):
                sections = named_sections(record)
                pattern = "".join(
                    {Wild.ONE: ".", Wild.FEW: ".*?"}[step] if isinstance(step, Wild) else SECTION_CODES[step]
                    for step in steps
                )
                found = re.finditer(pattern, "".join(SECTION_CODES[name] for _, _, name in sections[:100]))
                spans += [[sections[match.start()][0], sections[match.end() - 1][1]] for match in found]
            case Modulates(semitones, True):
                spans += [[start, end] for shift, start, end in key_changes(record) if semitones in (None, shift)]
            case Equals("starts", name):
                spans += [[start, end] for start, end, found in named_sections(record) if found == name][:1]
            case Range("chorus_at" | "choruses" as column):
                spans += choruses_of(record)[: 1 if column == "chorus_at" else None]
    return [list(span) for span in sorted(set(map(tuple, spans)))]


@functools.lru_cache(maxsize=256)
def _expression(term: Chords) -> re.Pattern[bytes]:
    def in_key(shift: int) -> bytes:
        wild = {Wild.ONE: b"[^\\x%02x]" % BREAK, Wild.FEW: b"[^\\x%02x]{0,%d}?" % (BREAK, MOST_SKIPPED)}
        return b"".join(
            wild[step] if isinstance(step, Wild) else b"\\x%02x" % (step // 12 * 12 + (step + shift) % 12)
            for step in term.steps
        )

    return re.compile(b"|".join(map(in_key, range(12 if term.transposable else 1))))


def _chord_spans(term: Chords, line: ChordLine, record: Record) -> Spans:
    codes = line.degrees if term.degrees else line.triads
    if term.sections:
        wanted = sum(1 << SECTION_NAMES.index(name) for name in term.sections)
        codes = bytes(code if bits & wanted else BREAK for code, bits in zip(codes, line.sections, strict=True))
    spans = [
        [round(line.times[match.start()], 3), round(line.times[match.end()], 3)]
        for match in _expression(term).finditer(codes)
    ]
    for span in spans if term.sections else []:  # a chord may be held from outside the section
        inside = [
            (start, end)
            for start, end, name in record["sections"]
            if name in term.sections and start < span[1] and end > span[0]
        ]
        span[:] = (max(span[0], inside[0][0]), min(span[1], inside[-1][1])) if inside else span
    return spans


def _form_spans(term: Form, record: Record) -> Spans:
    sections, size = form_sections(record), len(term.letters)
    if term.near:
        return [[sections[0][0], sections[-1][1]]] if sections else []
    spans: Spans = []
    for first in range(len(sections) - size + 1):
        placed = (term.open_start or first == 0) and (term.open_end or first + size == len(sections))
        is_clear = not spans or sections[first][0] >= spans[-1][1] - 0.01
        if placed and is_clear and lettered(section[2] for section in sections[first : first + size]) == term.letters:
            spans.append([sections[first][0], sections[first + size - 1][1]])
    return spans
