"""Calls librosa's compiled functions.

numba compiles them on first use and caches the result. Two processes that do so at once can leave a
cache that crashes whoever loads it, so each function's first call is made under a lock.
"""

import os
import pkgutil
import tempfile
from pathlib import Path
from typing import Any

from filelock import FileLock

_ready: dict[str, Any] = {}


def librosa_call(name: str, **arguments: Any) -> Any:
    """`name` is such as `sequence.dtw`."""
    if name in _ready:
        return _ready[name](**arguments)
    with FileLock(Path(tempfile.gettempdir()) / f"hookline-numba-{os.getuid()}.lock"):
        function = pkgutil.resolve_name(f"librosa.{name}")
        result = function(**arguments)
    _ready[name] = function
    return result
