"""Files that make the system run Hookline in the background."""

import os
import plistlib
import sys
from dataclasses import dataclass
from pathlib import Path

from hookline.settings import Settings


@dataclass(frozen=True)
class Unit:
    path: Path
    text: str
    start: str  # the commands that start it


def run_command(settings: Settings, config: Path | None) -> list[str]:
    usual = Settings()
    command = [
        sys.executable,
        "-P",
        "-m",
        "hookline",
        "run",
        *(os.path.abspath(folder) for folder in settings.music),
        "--data",
        str(settings.data),
    ]
    for name in ("host", "port", "workers", "url_prefix"):
        if getattr(settings, name) != getattr(usual, name):
            command += [f"--{name.replace('_', '-')}", str(getattr(settings, name))]
    command += [word for name in settings.allowed_hosts for word in ("--allow-host", name)]
    return (
        command + ["--no-password"] * settings.no_password + (["--config", os.path.abspath(config)] if config else [])
    )


def systemd_unit(command: list[str]) -> Unit:
    text = f"""[Unit]
Description=Hookline: browse music by chorus

[Service]
ExecStart={" ".join(map(_systemd_word, command))}
Restart=on-failure
RestartSec=30
KillMode=mixed
IOSchedulingPriority=7
NoNewPrivileges=yes

[Install]
WantedBy=default.target
"""
    folder = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "systemd" / "user"
    start = "  systemctl --user enable --now hookline\n  loginctl enable-linger  # keeps it running when you log out"
    return Unit(folder / "hookline.service", text, start)


def launchd_agent(command: list[str]) -> Unit:
    agent = {
        "Label": "hookline",
        "ProgramArguments": command,
        "RunAtLoad": True,
        "KeepAlive": {"SuccessfulExit": False},
        "ThrottleInterval": 30,
        "StandardErrorPath": str(Path.home() / "Library" / "Logs" / "hookline.log"),
    }
    path = Path.home() / "Library" / "LaunchAgents" / "hookline.plist"
    return Unit(
        path, plistlib.dumps(agent).decode(), "  launchctl bootstrap gui/$(id -u) ~/Library/LaunchAgents/hookline.plist"
    )


def _systemd_word(word: str) -> str:
    """In quotes, with nothing left that systemd would expand."""
    escaped = "".join(
        character
        if character.isprintable() and character not in '"\\'
        else "".join(f"\\x{byte:02x}" for byte in os.fsencode(character))
        for character in word
    )
    return '"' + escaped.replace("%", "%%").replace("$", "$$") + '"'
