import gzip

import pytest

from indexer.errors import HooklineError
from indexer.text.files import numbered_lines
from indexer.text.folding import words
from indexer.text.legacy import mended


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Кино", "cp1251"),
        ("Группа крови", "cp1251"),
        ("Звезда по имени Солнце", "cp1251"),
        ("苏云", "gbk"),
        ("月亮代表我的心", "gbk"),
        ("さくら", "cp932"),
        ("宇多田ヒカル", "cp932"),
        ("사랑해요", "euc_kr"),
        ("月亮代表我的心", "big5"),
        ("Björk", "utf-8"),
    ],
)
def test_a_tag_in_another_code_page_is_mended(text, encoding):
    assert mended(text.encode(encoding).decode("latin-1")) == text


@pytest.mark.parametrize(
    "text",
    [
        "Björk",
        "Mötley Crüe",
        "Ágætis byrjun",
        "Où est l'été",
        "ÅÄÖ",
        "ÀÉÎÕÜ",
        "Größe",
        "¿Qué?",
        "São João",
        "Hääyö",
        "ÆØÅ æøå",
        "Því",
        "AÇÃO",
        "°°",
        "½",
    ],
)
def test_true_latin_1_is_left_alone(text):
    assert mended(text) == text


def test_words_ignore_case_and_accents_and_part_cjk():
    assert words("BJÖRK's Ærø-Straße 角落") == ["bjork", "s", "aero", "strasse", "角", "落"]
    assert words("Jo\u0301ga") == words("Jóga")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_lines_read_the_same_however_they_were_saved(tmp_path, encoding, ending, pack):
    (tmp_path / "f").write_bytes(pack(f"aé{ending}{ending}角".encode(encoding)))
    assert list(numbered_lines(tmp_path / "f")) == [(1, "aé"), (2, ""), (3, "角")]


def test_a_code_page_is_refused_by_its_line(tmp_path):
    (tmp_path / "f").write_bytes(b"a\nBj\xf6rk\n")
    with pytest.raises(HooklineError, match=r"line 2.*UTF-8"):
        list(numbered_lines(tmp_path / "f"))
