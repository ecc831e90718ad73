import os
import shutil
import signal
import subprocess
import threading
import time

import pytest
from watchdog.events import EventsLostEvent

from indexer.daemon.watch import Watcher
from tests.support.processes import COMMAND, by_name, hits, hookline, is_running, status, wait_for


def test_adds_edits_moves_and_deletes_are_followed(start, music, data, clips):
    service = start()
    (music / "new/deep").mkdir(parents=True)
    (music / "new/deep/a.mp3").write_bytes(clips["C major"])
    service.wait_for_counts(analysed=1)
    (music / "new").rename(music / "moved")
    wait_for(lambda: [hit["id"] for hit in hits(data) if "moved" in hit["path"]] == [1])
    (music / "moved/deep/a.mp3").write_bytes(clips["D major"])
    wait_for(lambda: [hit["id"] for hit in hits(data, "key:D")] == [1])
    shutil.rmtree(music / "moved")
    service.wait_for_counts(tracks=1, missing=1)


def test_a_copy_that_stalls_is_analysed_once_it_is_whole(start, music, data, pop_file):
    service, sound = start(), pop_file.read_bytes()
    with (music / "a.flac").open("wb", buffering=0) as file:
        file.write(sound[: len(sound) // 2])
        service.wait_for_counts(failed=1)
        file.write(sound[len(sound) // 2 :])
    service.wait_for_counts(tracks=1, analysed=1)
    assert hits(data)[0]["duration"] > 110


def test_a_file_that_changes_during_analysis_gets_the_new_result(start, music, data, clips):
    (music / "a.mp3").write_bytes(clips["C major"])
    service = start()
    [worker] = wait_for(service.workers)
    worker.suspend()
    assert service.status()["pending"] == len(hits(data, "a")) == 1  # searchable by its tags already
    (music / "a.mp3").write_bytes(clips["E minor"])
    worker.resume()
    service.wait_for_counts(analysed=1)
    assert hits(data)[0]["key"] == "E minor"


def test_a_drive_that_goes_and_comes_back_is_watched_again(start, music, data, clips, tmp_path):
    (music / "a.mp3").write_bytes(clips["C major"])
    service = start()
    service.wait_for_counts(analysed=1)
    away = music.rename(tmp_path / "away")
    service.wait_for_counts(missing=1)
    wait_for(lambda: "is not there" in "".join(service.status()["warnings"]))
    away.rename(music)
    service.wait_for_counts(analysed=1, warnings=[])
    (music / "b.mp3").write_bytes(clips["D major"])
    service.wait_for_counts(analysed=2)


def test_timed_rescans_cover_a_share_that_sends_no_events(start, music, clips):
    service = start(watch="false", rescan_seconds=1)
    time.sleep(0.5)  # past the scan at start-up
    (music / "a.mp3").write_bytes(clips["C major"])
    service.wait_for_counts(analysed=1)


def test_odd_names_are_indexed_shown_and_played(start, music, data, clips):
    names = [os.fsdecode(b"caf\xe9.mp3"), "Jo\u0301ga.mp3", "-dash.mp3", "Live:1.mp3", "two\nlines.mp3", '<b>"%41.mp3']
    for name in names:
        (music / name).write_bytes(clips["C major"])
    service = start()
    service.wait_for_counts(analysed=len(names))
    assert set(by_name(data)) == set(names)
    assert [len(hits(data, word)) for word in ("cafe", "joga")] == [1, 1]
    assert len(hookline("search", "--m3u", "--data", data).stdout.splitlines()) == 1 + 2 * len(names)
    for hit in hits(data):
        assert [service.get(f"/tracks/{hit['id']}{route}").status for route in ("", "/preview.mp3", "/cover")] == [
            200
        ] * 3
        assert service.get(f"/tracks/{hit['id']}/audio").read() == clips["C major"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_it_stops_cleanly_in_the_middle_of_work(start, music, data, pop_file, how):
    shutil.copy(pop_file, music)
    service = start()
    wait_for(service.workers)
    family = service.process.children(recursive=True)
    assert service.stop(how) == 0
    wait_for(lambda: not any(map(is_running, family)))
    assert len(service.log.splitlines()) == 1
    assert status(data)["failed"] == 0


def test_a_second_daemon_and_a_busy_port_get_one_line(start, music, data, tmp_path):
    port = start().url.rpartition(":")[2]
    for folder, cause in ((data, "already running"), (tmp_path / "other", f"port {port} is already in use")):
        done = subprocess.run(
            [*COMMAND, "run", music, "--data", folder, "--port", port], capture_output=True, text=True, timeout=60
        )
        assert (done.returncode, done.stderr.count("\n"), cause in done.stderr) == (1, 1, True)


@pytest.fixture
def watcher(music):
    watcher = Watcher([os.fsencode(music)], b"/nowhere")
    watcher.tend()
    wait_for(watcher.take_hints)
    yield watcher
    watcher.close()


def test_lost_events_ask_for_a_rescan(watcher, music):
    watcher.dispatch(EventsLostEvent(str(music)))
    assert os.fsencode(music) in wait_for(watcher.take_hints).deep
    assert "rescan" in watcher.warnings[0]


def test_a_watcher_that_dies_is_restarted(watcher, music):
    for thread in [thread for thread in threading.enumerate() if type(thread).__name__.endswith("Emitter")]:
        thread.stop()
        thread.join()
    watcher.tend()
    assert wait_for(watcher.take_hints).deep and "restarted" in watcher.warnings[0]
    (music / "a.mp3").touch()
    assert wait_for(watcher.take_hints).shallow == {os.fsencode(music)}
