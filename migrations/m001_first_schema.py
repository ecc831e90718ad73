"""Format 1. docs/schema.md describes the tables."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlite_utils import Database

_SCHEMA = """
CREATE TABLE tracks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    path BLOB, has_file INTEGER NOT NULL, missing INTEGER NOT NULL DEFAULT 0,
    size INTEGER, mtime_ns INTEGER, ctime_ns INTEGER, inode INTEGER, cue_stamp INTEGER,
    part INTEGER NOT NULL DEFAULT 0, part_start REAL NOT NULL DEFAULT 0, part_end REAL,
    fingerprint TEXT,
    state TEXT NOT NULL CHECK (state IN ('pending', 'analysed', 'failed')),
    queued INTEGER NOT NULL DEFAULT 0, attempts INTEGER NOT NULL DEFAULT 0, error TEXT, analyser_version INTEGER,
    title TEXT, artist TEXT, artists TEXT NOT NULL DEFAULT '[]', album TEXT, album_artist TEXT, genre TEXT,
    track INTEGER, disc INTEGER, year INTEGER, tag_key TEXT, duration REAL,
    added REAL NOT NULL
);
CREATE INDEX tracks_path ON tracks (path);
CREATE INDEX tracks_fingerprint ON tracks (fingerprint) WHERE fingerprint IS NOT NULL;
CREATE INDEX tracks_state ON tracks (missing, state);
CREATE INDEX tracks_queue ON tracks (attempts, state DESC, id) WHERE queued AND has_file AND NOT missing;
CREATE INDEX tracks_lost ON tracks (duration) WHERE missing OR NOT has_file;

CREATE TABLE analyses (
    track_id INTEGER PRIMARY KEY REFERENCES tracks (id) ON DELETE CASCADE,
    duration REAL, key TEXT, key_confidence REAL, tuning REAL, tempo REAL, metre TEXT, preview TEXT,
    form TEXT, sections TEXT, chorus TEXT, keys TEXT, vocals TEXT,
    section_transpositions TEXT, chorus_confidences TEXT, chorus_transpositions TEXT, sound TEXT,
    downbeats TEXT, beats TEXT, chords TEXT, chord_confidences TEXT, sketch TEXT
);

CREATE TABLE corrections (
    track_id INTEGER NOT NULL REFERENCES tracks (id) ON DELETE CASCADE,
    kind TEXT NOT NULL CHECK (kind IN ('key', 'section', 'preview')),
    at REAL NOT NULL, value TEXT NOT NULL,
    PRIMARY KEY (track_id, kind, at)
);

CREATE TABLE facts (
    id INTEGER PRIMARY KEY REFERENCES tracks (id) ON DELETE CASCADE,
    missing INTEGER NOT NULL, key_index INTEGER, modulations INTEGER, tempo REAL, year INTEGER, duration REAL,
    vocals INTEGER, choruses INTEGER, chorus_at REAL, starts TEXT,
    section_code TEXT, form_letters TEXT, form_code TEXT,
    added REAL, camelot INTEGER, by_title TEXT, by_artist TEXT, by_album TEXT
);
CREATE INDEX facts_missing ON facts (id) WHERE missing;
CREATE INDEX facts_key ON facts (key_index, tempo, missing);
CREATE INDEX facts_tempo ON facts (tempo, missing);
CREATE INDEX facts_year ON facts (year, missing);
CREATE INDEX facts_duration ON facts (duration, missing);
CREATE INDEX facts_form ON facts (form_letters, missing);
CREATE INDEX facts_form_code ON facts (form_code, missing);
CREATE INDEX facts_sections ON facts (section_code, missing);
CREATE INDEX facts_shape ON facts (starts, choruses, chorus_at, modulations, vocals, missing);
CREATE INDEX facts_added ON facts (added);
CREATE INDEX facts_camelot ON facts (camelot);
CREATE INDEX facts_title ON facts (by_title);
CREATE INDEX facts_artist ON facts (by_artist, id, missing, key_index, tempo, year, modulations, vocals);
CREATE INDEX facts_album ON facts (by_album);

CREATE VIRTUAL TABLE words USING fts5 (title, artist, album, genre, tokenize = 'ascii', prefix = '1 2');

CREATE TABLE credits (
    kind TEXT NOT NULL, folded TEXT NOT NULL, owner TEXT NOT NULL,
    track_id INTEGER NOT NULL REFERENCES tracks (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    PRIMARY KEY (kind, folded, owner, track_id)
) WITHOUT ROWID;
CREATE INDEX credits_track ON credits (track_id);

CREATE TABLE chord_lines (
    track_id INTEGER PRIMARY KEY REFERENCES tracks (id) ON DELETE CASCADE,
    triads BLOB NOT NULL, degrees BLOB NOT NULL, sections BLOB NOT NULL, times BLOB NOT NULL
);
CREATE TABLE packed (
    name TEXT NOT NULL, block INTEGER NOT NULL, owners BLOB NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (name, block)
);
CREATE TABLE progressions (degrees BLOB PRIMARY KEY, tracks INTEGER NOT NULL) WITHOUT ROWID;

CREATE TABLE notices (name TEXT PRIMARY KEY, value TEXT NOT NULL)
"""


def first_schema(db: "Database") -> None:
    for statement in _SCHEMA.split(";"):
        db.execute(statement)
