"""Measures what a command costs, with all the processes that it starts and waits for."""

import os
import subprocess
import time
from collections.abc import Sequence
from typing import NamedTuple


class Usage(NamedTuple):
    cpu: float  # seconds
    wall: float
    memory: float  # MB: the peak of its largest process


def measure(command: Sequence[object]) -> Usage:
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    began = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | one_thread
    )
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise RuntimeError(f"{command} failed")
    return Usage(usage.ru_utime + usage.ru_stime, time.perf_counter() - began, usage.ru_maxrss / 1024)
