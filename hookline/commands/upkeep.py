"""Commands for setting up and checking: service, password, doctor."""

import sys
from pathlib import Path

import click

from hookline.commands.indexing import music, serving
from hookline.commands.options import with_settings, workers
from hookline.settings import Settings
from indexer.errors import UsageError

_SHORTEST_PASSWORD = 8


@click.command()
@music
@click.option("--install", is_flag=True, help="Write the file where the system looks for it, rather than print it.")
@click.option("--kind", type=click.Choice(["systemd", "launchd"]), help="Which to make.  [default: this system's]")
@serving
@workers
@with_settings
def service(settings: Settings, install: bool, kind: str | None) -> None:
    """Print or install a systemd user unit or a launchd agent.

    It runs Hookline on the MUSIC folders, with the flags given here.
    """
    from hookline.units import launchd_agent, run_command, systemd_unit

    if not settings.music:
        raise UsageError("name a music folder, as in `hookline service ~/Music`")
    config: Path | None = click.get_current_context().params["config"]
    is_launchd = kind == "launchd" or (kind is None and sys.platform == "darwin")
    unit = (launchd_agent if is_launchd else systemd_unit)(run_command(settings, config))
    if install:
        unit.path.parent.mkdir(parents=True, exist_ok=True)
        unit.path.write_text(unit.text, encoding="utf-8")
    click.echo(f"Wrote {unit.path}. Start it with:\n{unit.start}" if install else unit.text.rstrip())


@click.command()
@click.option("--remove", is_flag=True, help="Take the password away.")
@click.option("--revoke-playlists", is_flag=True, help="Only stop the playlists downloaded so far from playing.")
@with_settings
def password(settings: Settings, remove: bool, revoke_playlists: bool) -> None:
    """Set the page's password. This signs everyone out and revokes their playlists."""
    from werkzeug.security import generate_password_hash

    from indexer.store.secrets import write_secrets

    if revoke_playlists:
        write_secrets(settings.data, playlist_token=None)
        click.echo("The playlists downloaded so far no longer play.")
        return
    chosen = None
    if not remove:
        chosen = (
            click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
            if sys.stdin.isatty()
            else sys.stdin.readline().rstrip("\r\n")
        )
        if len(chosen) < _SHORTEST_PASSWORD:
            raise UsageError(f"a password needs at least {_SHORTEST_PASSWORD} characters")
    write_secrets(settings.data, password=chosen and generate_password_hash(chosen), playlist_token=None)
    click.echo("The password is removed." if remove else "The password is set.")


@click.command()
@music
@with_settings
def doctor(settings: Settings) -> None:
    """Check ffmpeg, permissions, watch limits and the database."""
    from hookline.doctor import examine

    findings = examine(settings)
    for finding in findings:
        click.echo(f"{finding.verdict:<8}{finding.text}")
    click.get_current_context().exit(int(any(finding.verdict == "PROBLEM" for finding in findings)))


COMMANDS = [service, password, doctor]
