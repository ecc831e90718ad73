"""Commands that read the index or move it: search, export, import."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path

import click

from hookline.commands.options import PATH, as_json, counted, with_settings
from hookline.settings import Settings
from indexer.errors import UsageError
from indexer.exchange.exporting import EXPORTERS
from indexer.store.database import Connection, open_reader, snapshot
from indexer.store.reading import read_track
from indexer.text.folding import clock, one_line
from search.deadline import Deadline
from search.engine import Found, Hit, find, find_near
from search.errors import QueryError
from search.playlist import file_location, playlist

_SHOWN = 50


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("query", nargs=-1)
@as_json
@click.option("--m3u", is_flag=True, help="Print an M3U8 playlist.")
@click.option(
    "--limit",
    type=click.IntRange(min=0),
    metavar="N",
    help="At most N hits; 0 gives all.  [default: 50; all with --json or --m3u]",
)
@with_settings
def search(settings: Settings, query: tuple[str, ...], as_json: bool, m3u: bool, limit: int | None) -> None:
    """Find tracks by text, key, chords or form.

    \b
    hookline search bjork joga
    hookline search 'chords:"I V vi IV" in:chorus'
    hookline search 'key:~Am bpm:120..128 -vocals:no'
    hookline search 'form:AABA year:..1979 sort:year'
    """
    if as_json and m3u:
        raise click.UsageError("choose one of --json and --m3u")
    for word in query:
        if word.startswith("--") and word[2:].replace("-", "").isalpha() and len(word) < 20:
            raise click.NoSuchOption(word)
    with snapshot(open_reader(settings.data)) as connection:
        found = _find(connection, " ".join(query), limit if limit is not None else 0 if as_json or m3u else _SHOWN)
        if m3u:
            _write(playlist((record for _, record in found.rows(connection)), file_location))
        elif as_json:
            _write(json.dumps(hit.to_dict()) + "\n" for hit in found.hits(connection))
        else:
            _print_table(connection, found)


def _find(connection: Connection, query: str, limit: int) -> Found:
    try:
        return find(connection, query, limit, deadline=Deadline(30))
    except QueryError as error:
        raise UsageError(error.pointing_into(query)) from None


def _print_table(connection: Connection, found: Found) -> None:
    for hit in found.hits(connection):
        click.echo(_line(hit))
    cut = f"; the first {len(found.ids)} are shown (--limit 0 gives all)" * (len(found.ids) < found.total)
    click.echo(counted(found.total, "track") + cut, err=True)
    if (near := find_near(connection, found, 10, Deadline())).total:
        click.echo("Near matches, one chord off:", err=True)
        for hit in near.hits(connection):
            click.echo(_line(hit), err=True)


def _line(hit: Hit) -> str:
    name = one_line(" - ".join(filter(None, (hit.artist, hit.title))) or hit.path or "Untitled")
    where = "  at " + ", ".join(clock(start) for start, _ in hit.matches[:4]) if hit.matches else ""
    tempo = f"{hit.tempo:.0f} bpm" if hit.tempo else ""
    return f"{hit.id:>6}  {hit.key or '':<8}  {tempo:>7}  {hit.form_letters or '':<16.16}  {name}{where}"


def _write(texts: Iterable[str], file: Path | None = None) -> None:
    """As UTF-8, whatever the locale."""
    if file is None:
        sys.stdout.buffer.writelines(text.encode() for text in texts)
        sys.stdout.buffer.flush()
    else:
        with file.open("w", encoding="utf-8") as out:
            out.writelines(texts)


@click.command()
@click.argument("query", required=False)
@click.option(
    "--format",
    "kind",
    type=click.Choice(list(EXPORTERS)),
    default="jsonl",
    show_default=True,
    help="JSON Lines holds everything; .lab holds the chords.",
)
@click.option(
    "--out", type=PATH, metavar="DIR", help="Write DIR/ID.jams, DIR/ID.lab or DIR/hookline.jsonl, rather than print."
)
@with_settings
def export(settings: Settings, query: str | None, kind: str, out: Path | None) -> None:
    """Print analyses and corrections.

    It takes all tracks, or those that QUERY finds.
    """
    with snapshot(open_reader(settings.data)) as connection:
        ids = (
            _find(connection, query, 0).ids
            if query
            else [row[0] for row in connection.execute("SELECT id FROM tracks ORDER BY id")]
        )
        tracks = (track for track_id in ids if (track := read_track(connection, track_id)))
        if out:
            out.mkdir(parents=True, exist_ok=True)
        if kind == "jsonl":
            _write(map(EXPORTERS[kind], tracks), out and out / "hookline.jsonl")
            return
        for track in (track for track in tracks if track.analysis):
            heading = f"# {track.row['id']} {track.row['title'] or ''}\n" * (kind == "lab" and not out and len(ids) > 1)
            _write([heading, EXPORTERS[kind](track)], out and out / f"{track.row['id']}.{kind}")


@click.command("import")
@click.argument("file", type=PATH)
@with_settings
def import_(settings: Settings, file: Path) -> None:
    """Read records from a JSON Lines FILE.

    It may be gzipped. If a line is bad, nothing is imported.
    """
    from indexer.exchange.importing import import_file
    from indexer.store.store import Store

    with Store(settings.data) as store:
        click.echo(f"Imported {counted(import_file(store, file), 'record')}.")


COMMANDS = [search, export, import_]
