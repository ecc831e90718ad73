import sqlite3

import pytest

import migrations
from hookline import Library
from indexer.store import database
from indexer.store.corrections import Correction
from indexer.store.store import Store
from tests.support.processes import hits, hookline, status
from tests.support.records import LIBRARY, fill


def test_an_index_from_a_newer_release_is_refused_untouched(data, music):
    with Store(fill(data, LIBRARY)) as store:
        store.connection.execute(
            "INSERT INTO _sqlite_migrations (migration_set, name, applied_at) VALUES ('hookline', 'later', '2030')"
        )
    before = (data / "hookline.db").read_bytes()
    for command in (["status"], ["search", ""], ["scan", music], ["prune"]):
        assert "newer Hookline" in hookline(*command, "--data", data, status=1).stderr
    assert (data / "hookline.db").read_bytes() == before


def test_a_migration_backs_the_index_up_first(data, monkeypatch):
    def add_a_column(db):
        db.execute("ALTER TABLE tracks ADD COLUMN later TEXT")

    fill(data, LIBRARY)
    for module in (migrations, database):
        monkeypatch.setattr(module, "STEPS", (*migrations.STEPS[:1], add_a_column))
    assert len(hits(data)) == len(LIBRARY)
    [backup] = (data / "backups").iterdir()
    columns = [
        {row[1] for row in sqlite3.connect(file).execute("PRAGMA table_info(tracks)")}
        for file in (data / "hookline.db", backup)
    ]
    assert columns[0] - columns[1] == {"later"}
    assert sqlite3.connect(backup).execute("SELECT count(*) FROM tracks").fetchone() == (len(LIBRARY),)


def test_a_damaged_index_gets_one_clear_line(data):
    data.mkdir()
    (data / "hookline.db").write_bytes(b"not a database" * 99)
    assert "cannot be opened" in hookline("status", "--data", data, status=1).stderr


def test_reading_makes_no_index(data):
    assert (status(data)["tracks"], Library(data).search('chords:"I V"'), data.exists()) == (0, [], False)


def test_a_search_does_not_wait_for_a_writer(data):
    with Store(fill(data, LIBRARY)) as store, store.transaction():
        store.set_missing([1], True)
        assert len(Library(data).search("")) == len(LIBRARY)
    assert len(Library(data).search("")) == len(LIBRARY) - 1


def test_corrections_reach_search_and_previews_survive_analysis_and_are_undone(data):
    library = Library(fill(data, LIBRARY))
    before = library.track(2)
    fixes = [Correction("key", 0, "G major"), Correction("section", 12, "chorus"), Correction("preview", 0, "30.0")]
    with Store(data) as store:
        for fix in fixes:
            store.correct(2, fix)
        store.save_analysis(2, before.to_dict())
        assert [hit.id for hit in library.search("key:G starts:chorus choruses:4")] == [2]
        assert library.track(2).preview == (30, 50)
        for fix in fixes:
            store.correct(2, fix, undo=True)
    assert library.track(2) == before
    assert [hit.id for hit in library.search("key:Em starts:verse")] == [2]


def test_a_corrected_key_changes_the_numerals(data):
    library = Library(fill(data, LIBRARY))
    with Store(data) as store:
        store.correct(1, Correction("key", 0, "G major"))
    assert [hit.id for hit in library.search('chords:"IV I ii bVII"')] == [1]
    with pytest.raises(KeyError):
        library.track(99)
