import json
import random
import shutil
from pathlib import Path

import mutagen
import pytest
from mutagen import id3
from PIL import Image

from indexer.audio.containers import fingerprint
from indexer.audio.covers import cover_thumbnail
from indexer.audio.tags import Tags, named_from_path, read_tags


@pytest.fixture(scope="module")
def samples(shared):
    return {
        shared / "formats" / name: facts
        for name, facts in json.loads((shared / "formats/expected.json").read_text()).items()
    }


def test_every_sample_gives_its_tags(samples):
    assert len(samples) > 30
    for file, facts in samples.items():
        tags, expected = read_tags(file), facts["tags"] | facts.get("decoded_as_gbk", {})
        if "decoded_as_gbk" in facts:
            expected["title"] = expected["album"]
        if "artist" in expected:
            artists = [expected.pop("artist"), *facts.get("further_values", {}).get("artist", [])]
            assert tags.artists == list(filter(None, artists)), file.name
        assert {name: getattr(tags, name) for name in expected} == expected, file.name


def test_every_embedded_cover_is_found(samples):
    pictured = [file for file, facts in samples.items() if "images" in facts]
    assert pictured
    assert [file.name for file in pictured if not (cover_thumbnail(file, 32) or b"").startswith(b"\xff\xd8")] == []


def test_no_format_changes_its_fingerprint_with_its_tags(samples, tmp_path):
    for file in (file for file in samples if file.stem == "full"):
        copy = Path(shutil.copyfile(file, tmp_path / file.name))
        audio = mutagen.File(copy)
        long = "x" * 90_000 if file.suffix != ".wma" else "x" * 9000
        name = {".m4a": "\xa9cmt"}.get(file.suffix, "comment")
        audio.tags.add(id3.TIT3(text=long)) if isinstance(audio.tags, id3.ID3) else audio.tags.__setitem__(name, [long])
        audio.save()
        assert copy.stat().st_size > file.stat().st_size
        assert fingerprint(copy) == fingerprint(file), file.name


def test_one_changed_byte_of_audio_changes_the_fingerprint(tmp_path, clips):
    sound = bytearray(clips["C major"])
    (tmp_path / "a.mp3").write_bytes(sound)
    sound[len(sound) // 3] ^= 1
    (tmp_path / "b.mp3").write_bytes(sound)
    assert fingerprint(tmp_path / "a.mp3") != fingerprint(tmp_path / "b.mp3")


def test_a_slash_does_not_part_artists_and_a_tagged_key_is_kept(tmp_path, clips):
    (file := tmp_path / "a.mp3").write_bytes(clips["C major"])
    tags = id3.ID3()
    tags.add(id3.TPE1(text=["AC/DC", "Guest"]))
    tags.add(id3.TKEY(text="8A"))
    tags.save(file)
    assert (read_tags(file).artists, read_tags(file).key) == (["AC/DC", "Guest"], "8A")


def test_a_cover_comes_from_the_folder(tmp_path, clips):
    (file := tmp_path / "a.mp3").write_bytes(clips["C major"])
    assert cover_thumbnail(file, 32) is None
    Image.new("RGB", (50, 40), "red").save(tmp_path / "Folder.JPG")
    assert cover_thumbnail(file, 32)


@pytest.mark.parametrize(
    ("path", "names"),
    [
        ("Björk/Homogenic/02 Jóga.mp3", ("Jóga", "Björk", "Homogenic", 2)),
        ("Band/Album/CD2/03 - Song.flac", ("Song", "Band", "Album", 3)),
        ("Band - Song.mp3", ("Song", "Band", None, None)),
        ("my_old_song.ogg", ("my old song", None, None, None)),
        ("1979.mp3", ("1979", None, None, None)),
    ],
)
def test_untagged_files_are_named_from_their_path(path, names):
    tags = named_from_path(Path("/music") / path, Tags(), Path("/music"))
    assert (tags.title, tags.artist, tags.album, tags.track) == names


def test_damaged_files_never_raise(samples, tmp_path):
    rng = random.Random(0)
    for file in list(samples) * 6:
        content = bytearray(file.read_bytes()[: rng.choice([60, 900, 10**6])])
        for _ in range(8):
            content[rng.randrange(min(len(content), 700)) * rng.choice([1, -1])] = rng.choice(
                [0, 255, rng.randrange(256)]
            )
        (damaged := tmp_path / file.name).write_bytes(content)
        assert (read_tags(damaged).duration or 1) > 0
        assert len(fingerprint(damaged)) == 32
        assert (cover_thumbnail(damaged, 16) or b"\xff").startswith(b"\xff")
