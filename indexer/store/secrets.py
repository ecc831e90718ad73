"""The password's hash and the keys of sessions and playlists, in a file that only its owner can read."""

import json
import os
import secrets
import tempfile
from pathlib import Path

_FILE_NAME = "secrets.json"


def read_secrets(data: Path) -> dict[str, str]:
    try:
        return dict(json.loads((data / _FILE_NAME).read_text()))
    except FileNotFoundError:
        return {}


def write_secrets(data: Path, **changes: str | None) -> dict[str, str]:
    """None takes an entry away. A key that is lacking is made anew, which revokes whatever the old one let in."""
    kept = {name: value for name, value in (read_secrets(data) | changes).items() if value}
    values = {"session_key": secrets.token_urlsafe(32), "playlist_token": secrets.token_urlsafe(24)} | kept
    data.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=data, delete=False) as file:
        json.dump(values, file)
        file.flush()
        os.fsync(file.fileno())
    Path(file.name).replace(data / _FILE_NAME)
    return values
