"""Commands that need no index: analyze, preview, methods."""

import json
from collections import Counter
from pathlib import Path

import click

from hookline.commands.options import PATH, Command, as_json, with_settings, workers
from hookline.settings import Settings
from indexer.errors import AudioError, HooklineError, UsageError
from indexer.methods import METHODS, Choice
from indexer.text.folding import clock, one_line, readable_path


def _method_options(command: Command) -> Command:
    for stage in reversed(vars(Choice())):
        command = click.option(
            f"--{stage}-method", stage, default="default", metavar="NAME", help="See `hookline methods`."
        )(command)
    return command


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="FILE...")
@as_json
@click.option("--out", type=PATH, metavar="DIR", help="Write each record to DIR/STEM.json.")
@click.option("--plot", type=PATH, metavar="OUT.png", help="Draw one file's similarity matrix over its sections.")
@workers
@_method_options
@with_settings
def analyze(
    settings: Settings, files: tuple[Path, ...], as_json: bool, out: Path | None, plot: Path | None, **methods: str
) -> None:
    """Print each FILE's chart: its sections, keys, and chords by bar."""
    from hookline.batch import analyse_files
    from hookline.chart import chart

    choice, failures = Choice(**methods), 0
    if plot and len(files) > 1:
        raise UsageError("--plot draws one file at a time")
    if out:
        stem, count = Counter(file.stem for file in set(files)).most_common(1)[0]
        if count > 1:
            raise UsageError(f"{count} files would be written to {stem}.json; analyse them into different folders")
        out.mkdir(parents=True, exist_ok=True)
    for file, result in analyse_files(files, choice, settings.workers):
        if isinstance(result, str):
            click.echo(f"Error: {one_line(readable_path(str(file)))}: {result}", err=True)
            failures += 1
            continue
        if out:
            (out / f"{file.stem}.json").write_text(json.dumps(result.to_dict()) + "\n")
        if as_json or not out:
            click.echo(json.dumps(result.to_dict()) if as_json else chart(result))
        if plot:
            from indexer.pictures import structure_plot

            structure_plot(result).save(plot, "PNG")
    click.get_current_context().exit(1 if failures else 0)


@click.command()
@click.argument("file", type=PATH)
@click.option("-o", "--out", type=PATH, required=True, metavar="OUT.mp3", help="Where to write it.")
@click.option(
    "--strategy", default="default", metavar="NAME", help="See `hookline methods`.  [default: from the chorus]"
)
@click.option("--seconds", type=float, default=20, show_default=True, metavar="N", help="Its length, from 5 to 120.")
@with_settings
def preview(settings: Settings, file: Path, out: Path, strategy: str, seconds: float) -> None:
    """Render a preview or summary of FILE as an MP3."""
    from indexer.audio.tags import read_tags
    from indexer.previews.choice import check_request, choose_spans
    from indexer.previews.render import render_preview
    from indexer.source import Source, analyse_source

    check_request(strategy, seconds)
    if out.exists() and file.exists() and out.samefile(file):
        raise UsageError("the preview would overwrite the music; give it another name")
    if out.is_dir() or not out.parent.is_dir():
        raise HooklineError(f"{out} is a folder" if out.is_dir() else f"the folder {out.parent} does not exist")
    try:
        analysis = analyse_source(Source(file))
        spans = choose_spans(analysis, strategy, seconds)
        sound = render_preview(
            Source(file), spans, {"title": analysis.title, "artist": analysis.artist, "album": read_tags(file).album}
        )
    except AudioError as error:
        raise HooklineError(f"{one_line(readable_path(str(file)))}: {error}") from None
    partial = out.with_name(f".{out.name}.partial")
    try:
        partial.write_bytes(sound)
        partial.replace(out)
    finally:
        partial.unlink(missing_ok=True)
    click.echo(f"{out}: " + ", ".join(f"{clock(start)}-{clock(end)}" for start, end in spans))


@click.command()
@as_json
def methods(as_json: bool) -> None:
    """List the methods of each stage, and the preview strategies."""
    names = {stage: list(table) for stage, table in METHODS.items()}
    click.echo(
        json.dumps(names)
        if as_json
        else "\n".join(f"{stage + ':':<11}{', '.join(table)}" for stage, table in names.items())
    )


COMMANDS = [analyze, preview, methods]
