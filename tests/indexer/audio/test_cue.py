import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer.audio.cue import Cut, cut_by_sheets, parse_cue
from indexer.audio.tags import Tags

SHEET = """REM DATE 1999
PERFORMER "{artist}"
TITLE "Album"
FILE "Image.wav" WAVE
  TRACK 01 AUDIO
    TITLE "{title}"
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    TITLE "Second"
    PERFORMER "Guest"
    INDEX 00 00:08:00
    INDEX 01 00:10:30
"""


@pytest.mark.parametrize(
    ("encoding", "artist", "title"),
    [
        *((encoding, "Björk", "Jóga") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        ("cp1252", "Band", "It’s – over"),
        ("cp1251", "Кино", "Группа крови"),
        ("cp932", "宇多田ヒカル", "さくら"),
        ("gbk", "苏云", "角落之歌"),
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_sheet_parts_its_image(tmp_path, encoding, artist, title, ending):
    text = SHEET.format(artist=artist, title=title).replace("TRACK", "track").replace("\n", ending)
    (tmp_path / "other.CUE").write_bytes(text.encode(encoding))
    (first_cut, first), (second_cut, second) = cut_by_sheets(
        tmp_path / "image.flac", Tags(duration=30), [tmp_path / "other.CUE"]
    )
    assert (first_cut, second_cut) == (Cut(1, 0, 10.4), Cut(2, 10.4, None))
    assert (first.title, first.artist, first.album, first.year, first.duration) == (title, artist, "Album", 1999, 10.4)
    assert (second.artist, second.album_artist, second.track) == ("Guest", artist, 2)


def test_a_sheet_leaves_other_files_whole(tmp_path):
    (tmp_path / "image.cue").write_text(SHEET)
    assert cut_by_sheets(tmp_path / "bonus.flac", Tags(duration=30), [tmp_path / "image.cue"]) == []


@given(st.lists(st.sampled_from(SHEET.encode().splitlines()) | st.binary(max_size=20)))
def test_any_bytes_give_only_tracks_with_a_start(lines):
    assert all(track.start >= 0 for track in parse_cue(b"\n".join(lines)).tracks)
