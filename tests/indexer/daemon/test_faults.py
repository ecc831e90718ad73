import contextlib
import random
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from hookline import Library
from tests.support.processes import COMMAND, hits, hookline, is_running, scan, status, wait_for


def assert_sound(data):
    with contextlib.closing(sqlite3.connect(data / "hookline.db")) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_a_killed_worker_costs_nothing(start, music, pop_file):
    shutil.copy(pop_file, music)
    service = start()
    wait_for(service.workers)[0].kill()
    service.wait_for_counts(analysed=1, failed=0)


@pytest.mark.parametrize(("how", "cause"), [(signal.SIGKILL, "died"), (signal.SIGSTOP, "too long")])
def test_a_track_that_kills_or_hangs_workers_is_given_up_until_retried(start, music, data, pop_file, how, cause):
    shutil.copy(pop_file, music)
    service = start(track_timeout=1 if how == signal.SIGSTOP else 90)

    def strike():
        for worker in service.workers():
            with contextlib.suppress(psutil.NoSuchProcess):
                worker.send_signal(how)
        return service.status()["failures"]

    assert cause in wait_for(strike)[0]["error"]
    wait_for(lambda: not service.workers())
    service.stop()
    assert scan(music, data)["failed"] == 1
    hookline("retry", "--data", data)
    assert scan(music, data)["analysed"] == 1


def test_after_random_changes_and_kills_the_index_equals_a_fresh_scan(start, music, data, clips, tmp_path):
    rng, sounds, service = random.Random(8), list(clips.values()), start()
    for step in range(60):
        files, target = sorted(music.rglob("*.mp3")), music / f"folder{rng.randrange(3)}" / f"{rng.randrange(6)}.mp3"
        target.parent.mkdir(exist_ok=True)
        action = rng.choice(["write", "write", "move", "copy", "delete", "break", "move folder"]) if files else "write"
        if action in ("write", "break"):
            target.write_bytes(rng.choice(sounds) if action == "write" else b"broken")
        elif action == "move":
            rng.choice(files).replace(target)
        elif action == "copy":
            target.write_bytes(rng.choice(files).read_bytes())
        elif action == "delete":
            rng.choice(files).unlink()
        else:
            target.parent.rename(music / f"moved{step}")
        time.sleep(rng.random() * 0.3)
        if step % 15 == 7:
            family = service.process.children(recursive=True)
            service.stop(signal.SIGKILL)
            wait_for(lambda family=family: not any(map(is_running, family)), "for the orphans to end")
            service = start()
        assert service.get("/api/search").status == 200

    def state(data):
        return sorted((hit["path"], hit["title"], hit["key"], hit["tempo"]) for hit in hits(data)), status(data)[
            "failed"
        ]

    scan(music, tmp_path / "fresh")
    wait_for(lambda: state(data) == state(tmp_path / "fresh"), "for the index to equal a fresh scan")
    assert_sound(data)


def in_namespace(script, *arguments):
    """A command that runs `script` with limits and mounts of its own, which leave the machine's alone."""
    command = ["unshare", "--user", "--map-root-user", "--mount", "sh", "-c"]
    if (
        not shutil.which("unshare")
        or subprocess.run([*command, script.partition("&&")[0], "sh", *arguments], capture_output=True).returncode
    ):
        pytest.skip("needs user namespaces")
    return [*command, script, "sh", *arguments]


def test_a_full_disk_pauses_the_work_and_loses_nothing(start, music, data, clips):
    data.mkdir()
    service = start(command=in_namespace('mount -t tmpfs -o size=6m none "$1" && shift && exec "$@"', data, *COMMAND))
    filler = Path(f"/proc/{service.process.pid}/root{data}/filler")
    with contextlib.suppress(OSError):
        filler.write_bytes(bytes(7 << 20))
    (music / "a.mp3").write_bytes(clips["C major"])
    wait_for(lambda: "paused" in service.log)
    assert service.get("/").status == 200
    filler.unlink()
    service.wait_for_counts(analysed=1, failed=0)
    assert service.get("/tracks/1/preview.mp3").status == 200


def test_when_watches_run_out_the_status_says_so_and_rescans_cover_it(start, music, clips):
    for number in range(5):
        (music / str(number)).mkdir()
    service = start(
        command=in_namespace('echo 2 > /proc/sys/user/max_inotify_watches && exec "$@"', *COMMAND), rescan_seconds=1
    )
    wait_for(lambda: "max_user_watches" in "".join(service.status()["warnings"]))
    (music / "4/a.mp3").write_bytes(clips["C major"])
    service.wait_for_counts(analysed=1)


def test_what_cannot_be_read_is_reported_and_stops_nothing(music, data, clips):
    (music / "shut").mkdir()
    for name in ("good.mp3", "shut.mp3", "shut/a.mp3"):
        (music / name).write_bytes(clips["C major"])
    for name in ("shut.mp3", "shut"):
        (music / name).chmod(0)
    music.chmod(0o555)
    # Root reads anything, unless it gives up that right.
    unprivileged = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] * (
        psutil.Process().uids().effective == 0
    )
    subprocess.run([*unprivileged, *COMMAND, "scan", music, "--data", data], check=True)
    found = status(data)
    assert (found["analysed"], found["failed"]) == (1, 1)
    assert "Permission denied" in found["failures"][0]["error"] and "shut cannot be read" in found["warnings"][0]
    for path in (music, music / "shut"):
        path.chmod(0o755)


def test_a_dask_cluster_gives_the_same_records_though_a_worker_dies(music, data, clips, pop_file, tmp_path):
    for key, sound in clips.items():
        (music / f"{key}.mp3").write_bytes(sound)
    shutil.copy(pop_file, music)
    dask, address_file = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    loopback = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        address_file,
    ]
    worker = [*dask, "worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path, *loopback]
    with contextlib.ExitStack() as stack:

        def launch(command):
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        launch([*dask, "scheduler", "--port", "0", *loopback])
        workers = [launch(worker), launch(worker)]
        address = wait_for(lambda: address_file.exists() and re.search(r"tcp://[\d.:]+", address_file.read_text()))[0]
        scanning = launch([*COMMAND, "scan", music, "--data", data, "--scheduler", address])
        wait_for(lambda: status(data)["analysed"])
        workers[0].kill()
        assert scanning.wait(120) == 0
    scan(music, tmp_path / "local")
    assert [Library(data).track(i) for i in range(1, 6)] == [Library(tmp_path / "local").track(i) for i in range(1, 6)]
