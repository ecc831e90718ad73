import os
import shutil
import sqlite3

import numpy as np
import pytest
from mutagen import id3

from hookline import Library
from hookline.demo.album import write_audio
from hookline.demo.synth import perform
from indexer.store.corrections import Correction
from indexer.store.store import Store
from tests.support import songs
from tests.support.processes import by_name, hits, hookline, scan

MARK = 77.0  # a tempo that no analysis of the clips gives: while it stands, nothing was analysed again


@pytest.fixture(scope="module")
def nothing_else():
    return {"pending": 0, "failed": 0, "missing": 0}.items()


@pytest.fixture
def scanned(music, data, clips):
    (music / "album").mkdir()
    (music / "album/a.mp3").write_bytes(clips["C major"])
    (music / "album/b.mp3").write_bytes(clips["E minor"])
    scan(music, data)
    with sqlite3.connect(data / "hookline.db") as connection:
        connection.execute("UPDATE analyses SET tempo = ?", [MARK])
    with Store(data) as store:
        store.correct(1, Correction("key", 0, "F# major"))
    return music / "album"


def summary(data):
    return {name: (hit["id"], hit["key"], hit["tempo"]) for name, hit in by_name(data).items()}


A, B = (1, "F# major", MARK), (2, "E minor", MARK)


def retitle(file, title):
    tags = id3.ID3()
    tags.add(id3.TIT2(text=title))
    tags.add(id3.APIC(data=bytes(50_000)))
    tags.save(file, v1=2)


def test_moves_and_tag_edits_keep_id_analysis_and_corrections(scanned, music, data, nothing_else):
    moved = scanned.rename(music / "moved")
    retitle((moved / "a.mp3").rename(moved / "c.mp3"), "New title")
    assert scan(music, data).items() >= nothing_else
    assert summary(data) == {"c.mp3": A, "b.mp3": B}
    assert [hit["id"] for hit in hits(data, "new title")] == [1]


def test_two_files_that_swap_names_keep_their_own(scanned, music, data):
    first, second = (scanned / "a.mp3").read_bytes(), (scanned / "b.mp3").read_bytes()
    (scanned / "a.mp3").write_bytes(second)
    (scanned / "b.mp3").write_bytes(first)
    scan(music, data)
    assert summary(data) == {"a.mp3": B, "b.mp3": A}


def test_a_second_copy_is_not_analysed_again(scanned, music, data):
    shutil.copy(scanned / "b.mp3", music / "copy.mp3")
    scan(music, data)
    assert summary(data)["copy.mp3"] == (3, "E minor", MARK)


def test_other_audio_under_the_same_name_and_time_is_analysed(scanned, music, data, clips):
    before = (scanned / "b.mp3").stat()
    (scanned / "b.mp3").write_bytes(clips["D major"])
    os.utime(scanned / "b.mp3", ns=(before.st_atime_ns, before.st_mtime_ns))
    scan(music, data)
    assert summary(data)["b.mp3"][:2] == (2, "D major")


@pytest.mark.parametrize("mount_point_stays", [True, False])
def test_an_unmounted_drive_is_missing_until_it_returns(scanned, music, data, tmp_path, mount_point_stays):
    away = music.rename(tmp_path / "away")
    if mount_point_stays:
        music.mkdir()
    assert (scan(music, data)["missing"], hits(data), hits(data, 'chords:"I IV"')) == (2, [], [])
    shutil.copytree(away, music, dirs_exist_ok=True)
    scan(music, data)
    assert summary(data) == {"a.mp3": A, "b.mp3": B}


def test_a_whole_library_may_move(scanned, music, data, tmp_path, nothing_else):
    assert scan(music.rename(tmp_path / "elsewhere"), data).items() >= nothing_else
    assert summary(data) == {"a.mp3": A, "b.mp3": B}


def test_only_prune_forgets(scanned, music, data):
    (scanned / "a.mp3").unlink()
    assert scan(music, data)["tracks"] == 2
    assert "1 missing track" in hookline("prune", "--data", data).stdout
    assert (scan(music, data)["tracks"], summary(data)) == (1, {"b.mp3": B})


def test_a_newer_analyser_analyses_again_and_corrections_stay(scanned, music, data):
    with sqlite3.connect(data / "hookline.db") as connection:
        connection.execute("UPDATE tracks SET analyser_version = 0")
    scan(music, data)
    assert summary(data)["a.mp3"] == (1, "F# major", pytest.approx(120, abs=1))


def test_bad_files_fail_with_causes_and_stop_nothing(music, data, clips):
    for name, content in {"empty.mp3": b"", "words.flac": b"words" * 999, "good.mp3": clips["C major"]}.items():
        (music / name).write_bytes(content)
    found = scan(music, data)
    assert (found["tracks"], found["analysed"], found["failed"], len(hits(data))) == (3, 1, 2, 3)
    assert "the file is empty" in hookline("status", "--data", data).stdout
    (music / "empty.mp3").write_bytes(clips["D major"])
    assert scan(music, data)["failed"] == 1


def test_junk_loops_and_ignored_files_are_passed_over(music, clips, tmp_path):
    wanted = ["a.mp3", "...And Justice/b.MP3", "live/keep.mp3"]
    unwanted = [
        "._a.mp3",
        "@eaDir/a.mp3",
        "$RECYCLE.BIN/a.mp3",
        "#recycle/a.mp3",
        ".Trash-1000/a.mp3",
        "Podcasts/a.mp3",
        "live/a.mp3",
        "notes.txt",
    ]
    for file in (*(music / name for name in wanted + unwanted), tmp_path / "linked/c.mp3"):
        file.parent.mkdir(exist_ok=True)
        file.write_bytes(clips["C major"])
    (music / ".hooklineignore").write_text("# comment\r\npodcasts/\r\nlive/*\r\n!keep.mp3\r\n[\r\n", "utf-16")
    for link, target in {
        "loop": music,
        "up": tmp_path,
        "again": music / "live",
        "self": "self",
        "out": tmp_path / "linked",
        "out/back": music,
        "out/round": ".",
    }.items():
        (music / link).symlink_to(target)
    os.mkfifo(music / "pipe.mp3")
    for _ in range(2):  # the second scan finds the first one's previews
        scan(music, music / "data")
    assert {hit["path"] for hit in hits(music / "data")} == {str(music / name) for name in [*wanted, "out/c.mp3"]}


def test_an_image_with_a_cue_sheet_becomes_its_tracks(music, data):
    write_audio(np.concatenate([perform(songs.cadence(key)) for key in ("A major", "G minor")]), music / "image.flac")
    scan(music, data)
    sheet = (
        'FILE "image.wav" WAVE\nTRACK 01 AUDIO\nTITLE "One"\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nTITLE "Two"\n'
        "INDEX 01 00:10:00\n"
    )
    (music / "image.cue").write_text(sheet)
    assert scan(music, data)["missing"] == 0
    assert [(hit.title, hit.key, round(hit.duration)) for hit in Library(data).search("")] == [
        ("One", "A major", 10),
        ("Two", "G minor", 10),
    ]


def test_the_music_is_never_written_to(scanned, music, data, tmp_path):
    def stamps():
        return {path: (path.stat().st_ctime_ns, path.stat().st_size) for path in (music, *music.rglob("*"))}

    before = stamps()
    scan(music, tmp_path / "fresh")
    assert stamps() == before


def test_a_missing_folder_gets_one_line_and_no_index(data, tmp_path):
    assert (
        hookline("scan", tmp_path / "nowhere", "--data", data, status=1).stderr
        == f"Error: the music folder {tmp_path}/nowhere does not exist\n"
    )
    assert not data.exists()
