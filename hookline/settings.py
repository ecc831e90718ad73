"""Settings, and their defaults: from flags, then HOOKLINE_* variables, then a TOML file."""

import dataclasses
import difflib
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import platformdirs

from indexer.errors import HooklineError, UsageError
from indexer.text.files import numbered_lines

FILE_NAME = "hookline.toml"


def _usual_workers() -> int:
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 4)


@dataclass(frozen=True)
class Settings:
    data: Path = field(default_factory=lambda: platformdirs.user_data_path("hookline"))
    music: tuple[Path, ...] = ()
    host: str = "127.0.0.1"
    port: int = 8337
    workers: int = field(default_factory=_usual_workers)
    scheduler: str | None = None
    cache_gb: float = 5.0
    watch: bool = True
    rescan_seconds: float = 300.0
    settle_seconds: float = 2.0
    track_timeout: float = 90.0
    password: str | None = field(default=None, repr=False)
    no_password: bool = False
    allowed_hosts: tuple[str, ...] = ()
    url_prefix: str = ""


def _number(kind: type, low: float, high: float) -> Callable[[Any], Any]:
    def read(value: Any) -> Any:
        try:
            if not isinstance(value, bool) and low <= (number := kind(str(value))) <= high:
                return number
        except ValueError:
            pass
        raise ValueError(f"a {'whole ' * (kind is int)}number from {low:g} to {high:g}")

    return read


def _flag(value: Any) -> bool:
    if str(value).lower() not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError("true or false")
    return str(value).lower() in ("true", "yes", "on", "1")


def _text(value: Any) -> str:
    if not isinstance(value, str | Path) or "\0" in str(value):
        raise ValueError("text in quotes")
    return str(value)


def _path(value: Any) -> Path:
    return Path(os.path.expanduser(_text(value)))


def _several(read: Callable[[Any], Any], separator: str) -> Callable[[Any], Any]:
    return lambda value: tuple(
        map(read, value if isinstance(value, list | tuple) else filter(None, _text(value).split(separator)))
    )


def _prefix(value: Any) -> str:
    prefix = f"/{_text(value).strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", prefix, re.ASCII):
        raise ValueError("a path such as /music")
    return prefix


_READERS: dict[str, Callable[[Any], Any]] = {
    "data": _path,
    "music": _several(_path, os.pathsep),
    "host": _text,
    "port": _number(int, 0, 65535),
    "workers": _number(int, 1, 256),
    "scheduler": _text,
    "cache_gb": _number(float, 0, 100_000),
    "watch": _flag,
    "rescan_seconds": _number(float, 1, 31_536_000),
    "settle_seconds": _number(float, 0, 3600),
    "track_timeout": _number(float, 1, 86400),
    "password": _text,
    "no_password": _flag,
    "allowed_hosts": _several(lambda name: _text(name).strip().lower(), ","),
    "url_prefix": _prefix,
}
NAMES = tuple(item.name for item in dataclasses.fields(Settings))


def load_settings(flags: Mapping[str, Any], config: Path | None = None) -> Settings:
    """The file is `config`, or HOOKLINE_CONFIG, or the first hookline.toml in the data folder and the user's
    config folder.
    """
    variables = {name: value for name in NAMES if (value := os.environ.get(f"HOOKLINE_{name.upper()}"))}
    given = _read(variables, lambda name: f"HOOKLINE_{name.upper()}")
    given |= _read(
        {name: value for name, value in flags.items() if value not in (None, ())},
        lambda name: f"--{name.replace('_', '-')}",
    )
    usual = (given.get("data", Settings().data) / FILE_NAME, platformdirs.user_config_path("hookline") / FILE_NAME)
    file = config or os.environ.get("HOOKLINE_CONFIG") or next(filter(os.path.isfile, usual), None)
    settings = Settings(**(_read_file(Path(file)) if file else {}) | given)
    return dataclasses.replace(settings, data=settings.data.absolute())


def _read_file(file: Path) -> dict[str, Any]:
    try:
        table = tomllib.loads("\n".join(line for _, line in numbered_lines(file)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise HooklineError(f"{file} is not valid TOML: {error}") from None
    table = {name.replace("-", "_"): value for name, value in table.items()}
    for name in table.keys() - set(NAMES):
        close = difflib.get_close_matches(name.lower(), NAMES, 1)
        advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(NAMES)}"
        raise UsageError(f"{file}: there is no setting {name!r}; {advice}")
    values = _read(table, lambda name: f"{file}: {name}")
    # Paths in the file are from the file's folder, wherever Hookline is started.
    values |= {"data": file.parent / values["data"]} if "data" in values else {}
    return values | ({"music": tuple(file.parent / folder for folder in values["music"])} if "music" in values else {})


def _read(values: Mapping[str, Any], describe: Callable[[str], str]) -> dict[str, Any]:
    read = {}
    for name, value in values.items():
        try:
            read[name] = _READERS[name](value)
        except ValueError as error:
            raise UsageError(f"{describe(name)} must be {error}" + f", not {value!r}" * (name != "password")) from None
    return read
