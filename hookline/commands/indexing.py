"""Commands that keep the index: run, demo, scan, status, retry, prune."""

import contextlib
import dataclasses
import json
import tempfile
from pathlib import Path

import click

from hookline.commands.options import PATH, Command, as_json, counted, with_settings, workers
from hookline.settings import Settings
from indexer.store.database import open_reader, snapshot
from indexer.store.reading import count_states, read_status
from indexer.text.folding import one_line, readable_path

music = click.argument("music", nargs=-1, type=PATH)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Analyse on the Dask cluster at this address.")


def serving(command: Command) -> Command:
    for option in (
        click.option("--url-prefix", metavar="PATH", help="The path that a reverse proxy serves the page under."),
        click.option(
            "--allow-host", "allowed_hosts", metavar="NAME", multiple=True, help="A host name that the page answers to."
        ),
        click.option("--no-password", is_flag=True, default=None, help="Serve beyond this machine with no password."),
        click.option("--port", metavar="P", help="The port of the page.  [default: 8337]"),
        click.option("--host", metavar="H", help="The address to listen on.  [default: 127.0.0.1]"),
    ):
        command = option(command)
    return command


@click.command()
@music
@serving
@workers
@scheduler
@with_settings
def run(settings: Settings) -> None:
    """Scan, watch and analyse the MUSIC folders, and serve the page."""
    from hookline.service import serve

    serve(settings)


@click.command()
@serving
@workers
@with_settings
def demo(settings: Settings) -> None:
    """Serve a few songs that Hookline synthesises itself.

    Without --data, the songs and their index go away when it stops.
    """
    from hookline.demo.album import write_album
    from hookline.service import serve

    with contextlib.ExitStack() as stack:
        data = click.get_current_context().params["data"] or Path(
            stack.enter_context(tempfile.TemporaryDirectory(prefix="hookline-demo-"))
        )
        folder = data.absolute() / "demo-music"
        folder.mkdir(parents=True, exist_ok=True)
        serve(
            dataclasses.replace(settings, data=data.absolute(), music=(folder,), settle_seconds=0),
            lambda stop: write_album(folder, stop),
        )


@click.command()
@music
@workers
@scheduler
@with_settings
def scan(settings: Settings) -> None:
    """Bring the index of the MUSIC folders up to date, and exit."""
    from hookline.service import scan_once

    complete = scan_once(settings)
    with snapshot(open_reader(settings.data)) as connection:
        counts = count_states(connection)
    click.echo(_summary(counts) + " `hookline status` gives the causes." * bool(counts["failed"]))
    if not complete:
        raise click.ClickException("stopped early; the next scan goes on from here")


@click.command()
@as_json
@with_settings
def status(settings: Settings, as_json: bool) -> None:
    """Count the tracks, and list the failures with their causes."""
    with snapshot(open_reader(settings.data)) as connection:
        state = read_status(connection)
    if as_json:
        click.echo(json.dumps(state))
        return
    click.echo(_summary(state) if state["tracks"] else f"0 tracks in {settings.data}. Start with `hookline run MUSIC`.")
    for warning in state["warnings"]:
        click.echo(f"Warning: {one_line(warning)}")
    for failure in state["failures"]:
        click.echo(f"Failed: {one_line(readable_path(failure['path'] or ''))}: {failure['error']}")


@click.command()
@with_settings
def retry(settings: Settings) -> None:
    """Queue the failed tracks again."""
    from indexer.store.store import Store

    with Store(settings.data) as store:
        click.echo(f"Queued {counted(store.retry(), 'track')} for the running service or the next scan.")


@click.command()
@with_settings
def prune(settings: Settings) -> None:
    """Forget the missing tracks, with their corrections."""
    from indexer.store.store import Store

    with Store(settings.data) as store:
        click.echo(f"Forgot {counted(store.prune(), 'missing track')}.")


def _summary(counts: dict[str, int]) -> str:
    return (
        f"{counted(counts['tracks'], 'track')}: "
        + ", ".join(f"{counts[state]:,} {state}" for state in ("analysed", "pending", "failed", "missing"))
        + "."
    )


COMMANDS = [run, demo, scan, status, retry, prune]
