import gzip
import json

import jams
import mir_eval
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline import Library
from indexer.errors import HooklineError
from indexer.exchange.validation import ANALYSIS_CHECKS, TAG_CHECKS
from indexer.store.corrections import Correction
from indexer.store.store import Store
from indexer.theory.sheet import chord_sheet
from tests.support.processes import hits, hookline, scan, status
from tests.support.records import LIBRARY, fill


def exported(data, *options):
    return hookline("export", "--data", data, *options).stdout


@pytest.fixture
def scanned(music, data, pop_file):
    for name in ("pop.flac", "copy.flac"):
        (music / name).write_bytes(pop_file.read_bytes())
    (music / "broken.mp3").write_bytes(b"x")
    scan(music, data)
    return data


def test_export_then_import_loses_nothing(scanned, tmp_path):
    with Store(fill(scanned, [*LIBRARY, {"title": "No path"}, {"title": "No path"}])) as store:
        store.correct(2, Correction("key", 0, "D minor"))
        store.correct(2, Correction("section", 10, "chorus"))
    (tmp_path / "all.gz").write_bytes(gzip.compress(exported(scanned).encode()))
    for _ in range(2):
        hookline("import", tmp_path / "all.gz", "--data", tmp_path / "second")
        assert exported(tmp_path / "second") == exported(scanned)
    with Store(tmp_path / "second") as store:
        store.correct(2, Correction("key", 0, "D minor"), undo=True)
    assert Library(tmp_path / "second").track(2).key == "F major"


def test_a_scan_elsewhere_adopts_imported_analyses(scanned, music, tmp_path):
    marked = [json.loads(line) | {"tempo": 77.0} for line in exported(scanned, "title:pop").splitlines()]
    moved = music.rename(tmp_path / "moved")
    assert scan(moved, fill(tmp_path / "second", marked))["tracks"] == 3
    assert [(hit["tempo"], hit["playable"]) for hit in hits(tmp_path / "second", "pop")] == [(77, True)] * 2


def test_jams_validates_and_lab_loads(scanned, tmp_path):
    fill(scanned, LIBRARY)
    for kind in ("jams", "lab"):
        exported(scanned, "--format", kind, "--out", tmp_path / "out")
    loaded = [jams.load(str(file), validate=True) for file in sorted((tmp_path / "out").glob("*.jams"))]
    assert len(loaded) == 2 + len(LIBRARY)
    assert {"chord", "beat", "key_mode", "tempo", "segment_open"} <= {
        layer.namespace for layer in loaded[0].annotations
    }
    _, labels = mir_eval.io.load_labeled_intervals(str(tmp_path / "out" / "2.lab"))
    assert labels == [chord for _, _, chord in Library(scanned).track(2).chords]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{oops", "not JSON"),
        ("[1]", "object"),
        ('{"key": "H dur"}', "not a key"),
        ('{"chords": [[0, 1, "Q"]]}', "Harte"),
        ('{"tempo": NaN}', "tempo"),
        ('{"chords": [[5, 1, "C"]]}', "ends before"),
        ("[" * 100_000, "nested"),
        ('{"hookline": 99}', "newer"),
    ],
    ids=range(8),
)
def test_a_bad_line_is_reported_by_number_and_nothing_is_imported(data, tmp_path, line, cause):
    (tmp_path / "in").write_text(f"{json.dumps(LIBRARY[0])}\n\n{line}\n")
    message = hookline("import", tmp_path / "in", "--data", data, status=1).stderr
    assert "line 3" in message and cause in message
    assert status(data)["tracks"] == 0


def test_a_file_from_notepad_with_sparse_records(data, tmp_path):
    (tmp_path / "in").write_text(
        '{"title": "Jóga", "key": "D dorian", "year": "1997-09-15", "mood": 1}\r\n\r\n{}\r\n', "utf-16"
    )
    hookline("import", tmp_path / "in", "--data", data)
    assert [(hit["title"], hit["year"]) for hit in hits(data, "key:Dm")] == [("Jóga", 1997)]
    assert len(hits(data)) == 2


scalars = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from([0, 1, 2.5, "C", "verse", "A minor", "", "\ud800"])
)
values = st.recursive(scalars, lambda inner: st.lists(inner, max_size=3), max_leaves=8)


@given(
    st.dictionaries(
        st.sampled_from([*ANALYSIS_CHECKS, *TAG_CHECKS, "path", "hookline", "corrections", "id", "state"]),
        values,
        max_size=3,
    )
)
def test_any_record_is_refused_clearly_or_can_be_shown(tmp_path_factory, record):
    data = tmp_path_factory.getbasetemp() / "any-record"
    try:
        fill(data, [record])
    except HooklineError as error:
        assert "line 1" in str(error)
    else:
        [hit] = Library(data).search("sort:-added", limit=1)
        assert isinstance(chord_sheet(Library(data).track(hit.id)), list)
