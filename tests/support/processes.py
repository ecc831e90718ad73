"""Runs Hookline as its users do."""

import contextlib
import json
import os
import re
import signal
import sys
import tempfile
import time
import urllib.error
import urllib.request
from pathlib import Path

import psutil
from click.testing import CliRunner

from hookline.commands import cli

COMMAND = (sys.executable, "-m", "hookline")
PATIENCE = 90  # seconds; only a failing test waits this long


def hookline(*arguments, status=0, **options):
    """A command in this process. Gives click's result."""
    result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False, **options)
    assert result.exit_code == status, result.output
    return result


def scan(music, data, *options):
    hookline("scan", music, "--data", data, "--workers", 1, *options)
    return status(data)


def status(data):
    return json.loads(hookline("status", "--json", "--data", data).stdout)


def hits(data, query=""):
    return [json.loads(line) for line in hookline("search", query, "--json", "--data", data).stdout.splitlines()]


def by_name(data):
    return {Path(hit["path"]).name: hit for hit in hits(data)}


def wait_for(condition, what=""):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting {what}"
        time.sleep(0.05)
    return found


def is_running(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Service:
    """`hookline run` or `demo` on a free port. Keywords are settings, passed as variables."""

    def __init__(self, *arguments, command=COMMAND, **settings):
        variables = {
            f"HOOKLINE_{name.upper()}": str(value) for name, value in ({"settle_seconds": 0.2} | settings).items()
        }
        self._log = tempfile.NamedTemporaryFile()  # noqa: SIM115
        self.process = psutil.Popen(
            [*command, *map(str, arguments), "--port", "0"], stderr=self._log, env=os.environ | variables
        )
        wait_for(lambda: "http://" in self.log or self.process.poll() is not None)
        assert "http://" in self.log, self.log
        self.url = re.search(r"(http://\S+)/ ", self.log)[1]

    @property
    def log(self):
        return Path(self._log.name).read_text(errors="replace")

    def get(self, path, **headers):
        try:
            return urllib.request.urlopen(urllib.request.Request(self.url + path, headers=headers))
        except urllib.error.HTTPError as error:
            return error

    def status(self):
        return json.load(self.get("/api/status"))

    def wait_for_counts(self, **counts):
        wait_for(lambda: counts.items() <= self.status().items(), f"for {counts}")

    def workers(self):
        found = []
        for child in self.process.children():
            with contextlib.suppress(psutil.Error):
                found += [child] * ("spawn_main" in " ".join(child.cmdline()))
        return found

    def stop(self, how=signal.SIGTERM):
        if self.process.poll() is None:
            self.process.send_signal(how)
        return self.process.wait(PATIENCE)
