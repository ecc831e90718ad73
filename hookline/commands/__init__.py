"""The `hookline` command. Each command imports what it needs when it runs, so that a search starts at once."""

import io
import logging
import os
import sqlite3
import sys
from typing import Any

import click

from hookline.commands import analysing, finding, indexing, upkeep
from indexer.errors import HooklineError, UsageError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        """Turns each foreseen failure into one line and an exit status."""
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (HooklineError, OSError, sqlite3.Error) as error:
            named = isinstance(error, OSError) and error.filename
            cause = f"{os.fsdecode(named)}: {error.strerror}" if named else str(error)  # type: ignore[union-attr]
            failure = click.ClickException(
                f"the index cannot be used: {cause}" if isinstance(error, sqlite3.Error) else cause
            )
            failure.exit_code = 2 if isinstance(error, UsageError) else 1  # type: ignore[misc]
            raise failure from None

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_Commands, commands=[*indexing.COMMANDS, *finding.COMMANDS, *analysing.COMMANDS, *upkeep.COMMANDS])
@click.version_option(package_name="hookline", message="hookline %(version)s")
def cli() -> None:
    """Browse your music by chorus, and search it by chords, form and key.

    Start with `hookline run ~/Music`, or with `hookline demo` if you have no music at hand.
    """


def main() -> None:
    # Set before numpy loads: its products are small here, and each core has a worker of its own.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    logging.basicConfig(format="%(message)s", level=logging.WARNING)
    cli(prog_name="hookline")
