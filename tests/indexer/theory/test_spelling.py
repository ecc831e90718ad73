import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer.theory.chords import INTERVALS, Chord, parse_harte, parse_symbol
from indexer.theory.forms import echoes, lettered, one_edit_from, section_name
from indexer.theory.keys import Key
from indexer.theory.numerals import degree_name, numeral, parse_degree
from indexer.theory.pitch import engraved

keys = st.integers(0, 23).map(Key.from_index)
triads = st.integers(0, 47).map(Chord.from_index)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        *((text, "A minor") for text in ("Am", "a minor", "Amin", "8A", "08a", "1m", "A:min", "A dorian")),
        *((text, "Db major") for text in ("C#", "Db", "D♭", "C♯ major", "d flat major", "3B", "DbM")),
        ("bb", "Bb major"),
        ("bm", "B minor"),
        ("bbm", "Bb minor"),
        ("D# minor", "Eb minor"),
        ("G mixolydian", "G major"),
    ],
)
def test_keys_are_read_in_every_notation(text, name):
    assert str(Key.parse(text)) == name


@pytest.mark.parametrize("text", ["", "H", "13A", "0m", "A sad", "minor"])
def test_what_is_no_key_is_refused(text):
    with pytest.raises(ValueError, match="not a key"):
        Key.parse(text)


@given(keys)
def test_a_key_survives_each_of_its_names(key):
    assert {Key.parse(name) for name in (str(key), key.short, key.camelot, engraved(str(key)))} == {key}
    assert key.relative.camelot[:-1] == key.camelot[:-1]
    assert int(key.transposed(7).camelot[:-1]) == int(key.camelot[:-1]) % 12 + 1


@pytest.mark.parametrize(
    ("key", "root", "name"),
    [("F", 10, "Bb"), ("B", 10, "A#"), ("Dm", 1, "C#"), ("Ab", 1, "Db"), ("C", 8, "Ab"), ("Am", 8, "G#")],
)
def test_chords_are_spelled_in_their_key(key, root, name):
    assert Chord(root).symbol(Key.parse(key)) == name


@given(st.integers(0, 11), st.sampled_from(list(INTERVALS)), keys)
def test_a_chord_survives_harte_and_its_symbol(root, quality, key):
    chord = Chord(root, quality)
    assert parse_harte(chord.harte(key)) == chord
    assert parse_symbol(chord.symbol(key)).index == chord.index


@pytest.mark.parametrize(
    ("text", "triad"),
    [
        ("G7", "G"),
        ("G/B", "G"),
        ("Gsus4", "G"),
        ("B♭maj7", "Bb"),
        ("A#", "Bb"),
        ("Amin", "Am"),
        ("F#m7b5", "F#°"),
        ("Caug", "C+"),
        ("Dm(add9)", "Dm"),
    ],
)
def test_typed_chords_come_down_to_triads(text, triad):
    assert parse_symbol(text).symbol() == triad


@given(triads, st.booleans())
def test_a_degree_survives_its_numeral(degree, minor):
    assert parse_degree(degree_name(degree, minor=minor), minor=minor) == degree


def test_a_key_and_its_relative_share_their_degrees():
    minor = [parse_degree(text, minor=True) for text in ("i", "VI", "III", "VII", "bVII", "vii°")]
    assert minor == [parse_degree(text, minor=False) for text in ("vi", "IV", "I", "V", "5", "#v°")]
    assert numeral(Chord(4, "7"), Key.parse("Am")) == "V7"
    assert parse_degree("V7/V", minor=False) == parse_degree("II", minor=False)


@given(st.text("ABCD", min_size=1, max_size=10), st.permutations("WXYZ"))
def test_a_form_does_not_depend_on_its_letters(form, letters):
    renamed = form.translate(str.maketrans("ABCD", "".join(letters)))
    assert (lettered(renamed), echoes(renamed)) == (lettered(form), echoes(form))


def test_one_edit_reaches_forms_whatever_their_letters():
    assert {"ABBCB", "ABA", "AABC", "AABAB"} <= one_edit_from(["AABA"])
    assert "ABCDE" not in one_edit_from(["AABA"])
    assert [section_name(word) for word in ("Middle Eight", "pre-chorus", "solo")] == [
        "bridge",
        "prechorus",
        "instrumental",
    ]
