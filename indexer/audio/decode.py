"""Decodes a file, or part of one, to samples."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.audio import ffmpeg
from indexer.errors import AudioError

SAMPLE_RATE = 22050
_BLOCK_BYTES = 10 * SAMPLE_RATE * 4


def mono_blocks(
    path: Path, start: float = 0.0, seconds: float | None = None, *, first_channel: bool = False
) -> Iterator[NDArray[np.float32]]:
    """The audio as mono blocks at SAMPLE_RATE, so that a long track is never in memory whole."""
    mixing = ["-af", ffmpeg.IN_BATCHES + ",pan=mono|c0=c0" * first_channel, "-ac", "1"]
    command = [*ffmpeg.read_command(path, start, seconds), *mixing, "-ar", str(SAMPLE_RATE), "-f", "f32le", "-"]
    # A damaged file can print more than a pipe holds, which would stall ffmpeg.
    with (
        tempfile.TemporaryFile() as messages,
        subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=messages) as process,
    ):
        assert process.stdout
        try:
            while block := process.stdout.read(_BLOCK_BYTES):
                samples = np.frombuffer(block, np.float32, len(block) // 4)
                # Float files can hold NaN, infinities and wild peaks.
                yield samples if np.abs(samples).max(initial=0) < 1e5 else np.nan_to_num(samples).clip(-1, 1)
        except BaseException:
            process.kill()
            raise
        if process.wait() != 0:
            messages.seek(max(0, messages.tell() - 4000))
            raise AudioError(ffmpeg.complaint(messages.read()))
