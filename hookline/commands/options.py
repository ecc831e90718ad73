"""Options that several commands share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from hookline.settings import NAMES, load_settings

Command = Callable[..., None]
PATH = click.Path(path_type=Path, readable=False)

as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
workers = click.option("--workers", metavar="N", help="Tracks to analyse at a time.  [default: one a core, up to 4]")


def with_settings(command: Command) -> Command:
    """Adds --data and --config, and passes every flag that is a setting as one `settings`."""

    @click.option(
        "--data",
        type=PATH,
        metavar="DIR",
        help="The folder of the index and previews.  [default: your user data folder]",
    )
    @click.option("--config", type=PATH, metavar="FILE", help="A TOML file of settings.")
    @functools.wraps(command)
    def wrapped(config: Path | None, **options: Any) -> None:
        flags = {name: options.pop(name) for name in NAMES if name in options}
        command(load_settings(flags, config), **options)

    return wrapped


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
