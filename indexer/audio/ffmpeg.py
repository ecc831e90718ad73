"""Finds ffmpeg, and words its arguments and complaints."""

import functools
import os
import re
import shutil
import subprocess
from importlib import resources
from pathlib import Path

from indexer.errors import AudioError, HooklineError

# A playlist renamed to .mp3 must not make ffmpeg open other files or the network.
_DEMUXERS = "mp3,flac,ogg,mov,wav,w64,aiff,asf,ape,wv,mpc,mpc8,dsf,iff,aac,ac3,matroska,tta,caf,au,tak,dts"
# ffmpeg passes each frame between threads. With frames of a few milliseconds, that is a third of its work.
IN_BATCHES = "asetnsamples=32768:p=0"


@functools.cache
def executable() -> str:
    """IMAGEIO_FFMPEG_EXE if set, else the ffmpeg that pip brought, else the system's."""
    found = os.environ.get("IMAGEIO_FFMPEG_EXE") or _bundled() or shutil.which("ffmpeg")
    if not found:
        raise HooklineError("ffmpeg was not found: install it with your system's package manager")
    return found


def _bundled() -> str | None:
    try:
        folder = Path(str(resources.files("imageio_ffmpeg"))) / "binaries"
    except ModuleNotFoundError:
        return None
    return next((str(file) for file in folder.glob("ffmpeg*") if os.access(file, os.X_OK)), None)


def read_command(path: Path, start: float = 0.0, seconds: float | None = None) -> list[str]:
    """ffmpeg's arguments up to and including the choice of the file's first audio stream."""
    command = [executable(), "-nostdin", "-v", "error", "-threads", "1", "-filter_threads", "1"]
    command += ["-protocol_whitelist", "file", "-format_whitelist", _DEMUXERS]
    if start > 0:
        command += ["-ss", f"{start:.4f}"]
    if seconds is not None:
        command += ["-t", f"{seconds:.4f}"]
    # The prefix keeps names such as "-a.mp3" and "Live:1.mp3" from being read as options or protocols.
    return [*command, "-i", f"file:{path.absolute()}", "-map", "0:a:0", "-map_metadata", "-1"]


def run(command: list[str], timeout: float) -> bytes:
    """What an ffmpeg command writes to its standard output."""
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout, check=False)
    except subprocess.TimeoutExpired:
        raise AudioError(f"ffmpeg did not finish in {timeout:.0f} s") from None
    if done.returncode:
        raise AudioError(complaint(done.stderr))
    return done.stdout


def complaint(stderr: bytes) -> str:
    """The cause of a failure, from what ffmpeg printed."""
    text = stderr.decode(errors="replace")
    if "matches no streams" in text:
        return "the file holds no audio"
    if "moov atom not found" in text:
        return "the file is truncated or damaged: its index is missing"
    if "not on whitelist" in text:
        return "the file is not in an audio format"
    lines = [line for line in text.splitlines() if line.strip()]
    cause = re.sub(r"^(\[[^]]*\] *)+", "", lines[-1]).rpartition(": ")[2] if lines else "ffmpeg gave no reason"
    return f"the audio cannot be decoded ({cause[:200]})"
