import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline import Library
from indexer.store.database import open_reader, snapshot
from search import engine
from search.deadline import Deadline
from search.engine import find
from search.errors import QueryError
from search.parser import FIELDS, parse
from tests.support.records import LIBRARY, fill

MANUAL = (Path(__file__).parents[2] / "docs/search.md").read_text()
EXAMPLES = re.findall(r"^\| `(.+?)` \|.*\| ([\d, ]+) \|$", MANUAL, re.M)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return Library(fill(tmp_path_factory.mktemp("data"), LIBRARY))


@pytest.mark.parametrize(("query", "ids"), EXAMPLES)
def test_each_example_in_the_manual(library, query, ids):
    found = [hit.id for hit in library.search(query)]
    assert (found if re.search("sort:|like:|form:~", query) else sorted(found)) == [
        int(number) for number in ids.split(",")
    ]


def test_the_manual_has_an_example_of_every_field():
    assert {name for name in FIELDS if not any(f"{name}:" in query for query, _ in EXAMPLES)} == set()


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("KEY:a minor", "key:Am"),
        ("key: Am", "key:Am"),
        ("key:“B♭ major”", "key:A#"),
        ('key:"A minor', "key:Am"),
        ("chords:I–V–vi–IV", 'chords:"I V vi IV"'),
        ("chords:C|G,Amin", 'chords:"C G Am"'),
        ("chords:C G Am F bjork", 'chords:"C G Am F" bjork'),
        ('chords:"ii7 V7 Imaj7"', "chords:2m-5-1"),
        ('chords:"a minor, G G7/B"', 'chords:"Am G"'),
        ("chords:'C G'", 'chords:"* C G *"'),
        ("has:middle eight", "has:bridge"),
        ("has:middle-eight", "has:bridge"),
        ("form:bbab", "form:AABA"),
        ("form:verse-chorus", 'form:"verse chorus"'),
        ("bpm:120-128", "bpm:120..128"),
        ("year:1980s", "year:1980..1989"),
        ("length:>=3:00", "length:180.."),
        ("a AND NOT b", "a -b"),
    ],
)
def test_queries_as_people_type_them(typed, plain):
    assert parse(typed) == parse(plain)


@pytest.mark.parametrize(
    ("query", "place", "advice"),
    [
        ("love kye:Am", "kye", "did you mean key"),
        ("key:H x", "key:H", "like Am"),
        ('chords:"C Q"', 'chords:"C Q"', "'Q' is not a chord"),
        ('chords:"I G"', 'chords:"I G"', "not both"),
        ("a (b", "(", r"add a \)"),
        ("a)", ")", "closes nothing"),
        ("a OR", "OR", "each side"),
        ("has:chrous", "has:chrous", "did you mean chorus"),
        ("bpm:128..120", "bpm:128..120", "120..128"),
        ("in:chorus", "in:chorus", "has:"),
        ("key:", "key:", "needs a value"),
        ("(" * 21 + "a" + ")" * 21, "(", "20 levels"),
        ("-" * 99 + "a", "-", "20 levels"),
        ("a" * 2001, "", "2,000"),
    ],
    ids=range(14),
)
def test_a_wrong_query_points_at_its_cause(query, place, advice):
    with pytest.raises(QueryError, match=advice) as wrong:
        parse(query)
    assert query[wrong.value.start : wrong.value.end] == place


pieces = st.sampled_from(
    [
        *(f"{name}:" for name in FIELDS),
        *'()"“~*?-=/|°♭,\\%\0\ud800',
        " ",
        " ",
        "OR",
        "..",
        "1",
        "9" * 30,
        "٣",
        "²",
        "C",
        "Am",
        "vi",
        "V/",
        "AB",
        "chorus",
        "yes",
        "'",
    ]
)


@given(st.lists(pieces | st.text(max_size=3), max_size=9).map("".join))
def test_any_text_gives_hits_or_a_query_error(library, query):
    try:
        assert len(library.search(query)) <= len(LIBRARY)
    except QueryError as error:
        assert 0 <= error.start <= error.end <= len(query)
        assert error.pointing_into(query).encode()


def test_the_widest_and_deepest_queries_run(library):
    assert len(library.search(" OR ".join(["lift", *(f"x{i}" for i in range(250))]))) == 1
    assert len(library.search("".join(f"-(x{i} OR y " for i in range(20)) + "z" + ")" * 20)) == len(LIBRARY)


def test_hits_carry_their_spans_and_rank_by_how_much_matches(library):
    found = library.search('chords:"I V vi IV"')
    assert [(hit.id, hit.matches) for hit in found] == [(1, [[0, 8], [8, 16]]), (2, [[4, 12]]), (4, [[6, 16]])]
    assert library.search('form:"bridge chorus"')[0].matches == [[40, 56]]
    assert library.search("modulates:+2")[0].matches == [[16, 200]]


def test_a_surer_match_ranks_higher(data):
    song = LIBRARY[4]
    fill(data, [song | {"path": f"/{sure}", "chord_confidences": [sure] * len(song["chords"])} for sure in (0.4, 0.9)])
    assert [hit.id for hit in Library(data).search('chords:"G C D"')] == [2, 1]


def test_a_query_is_refused_once_its_time_is_up(data):
    with snapshot(open_reader(fill(data, LIBRARY))) as connection, pytest.raises(QueryError, match="too long"):
        find(connection, 'chords:"I V"', deadline=Deadline(-1))


def test_a_warm_library_sees_later_changes(data):
    library = Library(fill(data, LIBRARY[:1]))
    assert len(library.search('chords:"I V"')) == 1
    fill(data, LIBRARY[1:2])
    assert len(library.search('chords:"I V"')) == 2


@pytest.mark.parametrize(
    "query", ["", "key:major", "sort:-bpm", "sort:title", "sort:key has:chorus", "sort:added", "sort:album"]
)
def test_walking_an_index_gives_the_order_that_sorting_gives(library, monkeypatch, query):
    sorted_by_hand = library.search(query)
    monkeypatch.setattr(engine, "_SORTED_BY_HAND", 0)
    assert library.search(query) == sorted_by_hand != []
