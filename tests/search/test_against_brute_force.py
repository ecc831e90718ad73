"""The indexes must find just what a plain reading of each record finds."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.scale import varied_records
from indexer.store.database import open_reader
from indexer.theory.chords import Chord, parse_harte
from indexer.theory.keys import Key
from search import sql, trends
from search.engine import find
from search.tree import Chords, Form, Not, Only, Query, Wild
from tests.support.records import fill, record

COMMON = [0, 5, 7, 21, 14, 16, 10, 2]  # C F G Am Dm Em Bb D


def generated():
    rng = random.Random(0)
    for number in range(700):
        count, key = rng.choice([0, 3, 20, 63, 64, 65, 130]), rng.choice(["C major", "A minor", "G major", None])
        labels = [
            rng.choice([*(Chord.from_index(index).harte() for index in COMMON), "G:7", "N"]) for _ in range(count)
        ]
        names = rng.choices(["intro", "verse", "chorus", "bridge"], k=rng.randrange(12))
        yield record(str(number), " ".join(labels), " ".join(names), rng.choices("ABC", k=len(names)), key=key)


class Plain:
    def __init__(self, song):
        self.song, self.chords = song, []  # [triad or None, start, end]
        for start, end, label in sorted(song.get("chords", []), key=lambda span: span[0]):
            if (chord := parse_harte(label)) and end > start:
                if self.chords and start - self.chords[-1][2] >= 1:
                    self.chords.append([None, self.chords[-1][2], start])
                elif self.chords:
                    self.chords[-1][2] = start
                if not self.chords or self.chords[-1][0] != chord.index:
                    self.chords.append([chord.index, start, end])
                self.chords[-1][2] = end
        self.degrees = [self.degree(*chord) for chord in self.chords]

    def __repr__(self):
        return "…"

    def degree(self, triad, start, end):
        keys = self.song.get("keys") or [[0, 0, self.song.get("key")]]
        name = ([keys[0]] + [span for span in keys if span[0] <= (start + end) / 2])[-1][2]
        return (
            None
            if triad is None
            else Chord.from_index(triad).transposed(-Key.parse(name).major_tonic).index
            if name
            else "unknown"
        )

    def is_inside(self, chord, names):
        overlaps = [
            min(chord[2], end) - max(chord[1], start)
            for start, end, name in self.song.get("sections", [])
            if name in names
        ]
        return max(overlaps, default=0) >= min((chord[2] - chord[1]) / 2, 1.5)

    def has(self, term):
        line = self.degrees if term.degrees else [chord[0] for chord in self.chords]
        if term.sections:
            line = [
                code if self.is_inside(chord, term.sections) else None
                for code, chord in zip(line, self.chords, strict=True)
            ]

        def follows(steps, place):
            if not steps or (
                steps[0] is Wild.FEW and any(follows([Wild.ONE] * n + steps[1:], place) for n in range(5))
            ):
                return True
            return (
                place < len(line)
                and line[place] is not None
                and steps[0] in (Wild.ONE, line[place])
                and follows(steps[1:], place + 1)
            )

        for shift in range(12 if term.transposable else 1):
            steps = [
                step if isinstance(step, Wild) else Chord.from_index(step).transposed(shift).index
                for step in term.steps
            ]
            if any(follows(steps, place) for place, code in enumerate(line) if steps[0] in (code, Wild.ONE)):
                return True
        return False

    def share_of(self, triads):
        sounding = [(triad, end - start) for triad, start, end in self.chords if triad is not None]
        return sum(seconds for triad, seconds in sounding if triad in triads) / (
            sum(seconds for _, seconds in sounding) or 1
        )

    def letters(self):
        framing = [span for span in self.song.get("sections", []) if span[2] in ("intro", "outro", "silence")]
        return [
            letter.rstrip("'")
            for start, end, letter in self.song.get("form", [])
            if not any(a <= (start + end) / 2 < b for a, b, _ in framing)
        ]


@pytest.fixture(scope="module", params=["generated", "billboard"])
def library(request, tmp_path_factory):
    songs = list(
        generated()
        if request.param == "generated"
        else varied_records(request.getfixturevalue("shared") / "corpus", 739)
    )
    connection = open_reader(fill(tmp_path_factory.mktemp("data"), songs))
    yield connection, dict(enumerate(map(Plain, songs), 1))
    connection.close()


def found(connection, node):
    return set(find(connection, Query(node)).ids)


@st.composite
def patterns(draw):
    chord = st.sampled_from(COMMON)
    steps = [draw(chord | st.just(Wild.ONE)), *draw(st.lists(chord | st.sampled_from(Wild), max_size=3)), draw(chord)]
    steps = [
        step for before, step in zip([None, *steps], steps, strict=False) if isinstance(step, Wild) or step != before
    ]
    kind = draw(st.sampled_from([{}, {"degrees": True}, {"transposable": True}]))
    return Chords(tuple(steps), sections=draw(st.sampled_from([frozenset(), frozenset(["chorus"])])), **kind)


@settings(max_examples=40)
@given(patterns(), st.sampled_from([0, 3000]))
def test_chord_patterns(library, term, few):
    connection, songs = library
    expected = {number for number, song in songs.items() if song.has(term)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sql, "_FEW_IDS", few)  # both ways of handing ids to SQL
        assert found(connection, term) == expected
        assert found(connection, Not(term)) == set(songs) - expected
    assert all(hit.matches for hit in find(connection, Query(term), 30).hits(connection))


@settings(max_examples=15)
@given(st.frozensets(st.sampled_from(COMMON), min_size=3), st.booleans())
def test_only(library, triads, capo):
    connection, songs = library
    shapes = [
        {Chord.from_index(triad).transposed(shift).index for triad in triads} for shift in range(12 if capo else 1)
    ]
    shares = {number: max(map(song.share_of, shapes)) for number, song in songs.items()}
    assert (
        {n for n, share in shares.items() if share >= 0.95}
        <= found(connection, Only(triads, capo))
        <= {n for n, share in shares.items() if share > 0.9498}
    )


@settings(max_examples=40)
@given(st.sampled_from(["A", "AB", "AAB", "ABA", "AABA", "ABAB", "ABCA", "ABABCB"]), st.booleans(), st.booleans())
def test_forms(library, letters, open_start, open_end):
    connection, songs = library

    def holds(form):
        starts = [
            i
            for i in range(len(form) - len(letters) + 1)
            if (open_start or i == 0) and (open_end or i + len(letters) == len(form))
        ]
        pairs = list(itertools.combinations(range(len(letters)), 2))
        return any(all((form[i + a] == form[i + b]) == (letters[a] == letters[b]) for a, b in pairs) for i in starts)

    assert found(connection, Form(letters, open_start, open_end)) == {
        number for number, song in songs.items() if holds(song.letters())
    }


def test_what_comes_next_and_the_commonest_progression(library):
    connection, songs = library
    counted = sum(song.degrees[i : i + 3] == [0, 7, 21] for song in songs.values() for i in range(len(song.degrees)))
    assert {row["chord"]: row["count"] for row in trends.next_chords(connection, "I V")}["vi"] == counted
    for row in trends.common_progressions(connection, 5):
        assert find(connection, f'chords:"{row["chords"]}"').total == row["tracks"]
