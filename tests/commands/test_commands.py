import json
import plistlib
import shutil
import subprocess
import sys

import mutagen
import pytest
from PIL import Image

from hookline import analyze
from hookline.settings import load_settings
from indexer.errors import HooklineError
from tests.support.processes import hookline, scan
from tests.support.records import LIBRARY, fill


def test_analyze_prints_a_chart_a_record_and_a_plot(pop_file, tmp_path):
    chart = hookline("analyze", pop_file, "--plot", tmp_path / "plot.png").stdout
    assert all(text in chart for text in ("Band - Pop", "F major (7B)", "120 bpm in 4/4", "chorus", "| Bb"))
    assert Image.open(tmp_path / "plot.png").width > 800
    assert json.loads(hookline("analyze", pop_file, "--json").stdout) == analyze(pop_file).to_dict()


def test_analyze_goes_on_past_a_bad_file(music, clips, tmp_path):
    (music / "good.mp3").write_bytes(clips["D major"])
    result = hookline(
        "analyze", music / "gone.mp3", music / "good.mp3", "--out", tmp_path / "out", "--workers", 2, status=1
    )
    assert "gone.mp3: there is no such file" in result.stderr
    assert json.loads((tmp_path / "out/good.json").read_text())["key"] == "D major"


def test_preview_renders_and_never_overwrites_its_source(pop_file, tmp_path):
    hookline("preview", pop_file, "-o", tmp_path / "out.mp3", "--strategy", "vq", "--seconds", 40)
    assert mutagen.File(tmp_path / "out.mp3").info.length == pytest.approx(40, abs=3)
    assert "overwrite" in hookline("preview", tmp_path / "out.mp3", "-o", tmp_path / "out.mp3", status=2).stderr


def test_an_unknown_method_lists_the_valid_ones(pop_file):
    names = json.loads(hookline("methods", "--json").stdout)
    assert [len(names[stage]) for stage in ("key", "chord", "voice", "structure", "chorus", "preview")] == [
        3,
        2,
        2,
        12,
        3,
        11,
    ]
    assert ", ".join(names["structure"]) in hookline("analyze", pop_file, "--structure-method", "x", status=2).stderr


def test_search_takes_a_leading_minus_and_points_at_a_fault(data):
    fill(data, LIBRARY)
    assert (
        hookline("search", "-key:major", "-ac/dc", "--m3u", "--data", data).stdout
        == "#EXTM3U\n#EXTINF:12,Nocturne\n/music/Nocturne.mp3\n"
    )
    assert hookline("search", "a key:H", "--data", data, status=2).stderr.endswith("  a key:H\n    ^^^^^\n")


def test_searching_and_serving_load_no_analysis(data):
    script = (
        "import sys, hookline, hookline.commands; hookline.Library(sys.argv[1]).search('a key:Am'); "
        "print('numpy' in sys.modules);"
    )
    script += "import webui.app, hookline.service; print({'scipy', 'librosa'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script, fill(data, LIBRARY)], text=True).split() == [
        "False",
        "set()",
    ]


def test_the_default_analysis_loads_no_published_method(pop_file):
    script = (
        "import sys, hookline; hookline.analyze(sys.argv[1]); print({'librosa', 'numba', "
        "'indexer.analysis.similarity'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, pop_file], text=True) == "set()\n"


def test_flags_beat_variables_and_variables_beat_the_file(tmp_path, monkeypatch):
    (file := tmp_path / "s.toml").write_text(
        'port = 1\r\nworkers = 1\r\n\r\ncache-gb = 1\r\nmusic = ["songs"]\r\n', "utf-16"
    )
    monkeypatch.setenv("HOOKLINE_PORT", "2")
    monkeypatch.setenv("HOOKLINE_WORKERS", "2")
    settings = load_settings({"port": "3"}, file)
    assert (settings.port, settings.workers, settings.cache_gb, settings.music) == (3, 2, 1, (tmp_path / "songs",))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("prot = 1", "did you mean port"),
        ('port = "x"', "whole number"),
        ("port =", "line 1"),
        ("watch = 7", "true or false"),
    ],
)
def test_a_wrong_setting_names_its_cause(tmp_path, text, cause):
    (tmp_path / "s.toml").write_text(text + "\n\n")
    with pytest.raises(HooklineError, match=cause):
        load_settings({}, tmp_path / "s.toml")


def test_doctor_passes_a_sound_set_up_and_finds_a_missing_folder(music, data, clips):
    (music / "a.mp3").write_bytes(clips["C major"])
    scan(music, data)
    assert "integrity" in hookline("doctor", "--data", data).stdout
    shutil.rmtree(music)
    assert "is not there" in hookline("doctor", "--data", data, status=1).stdout


def test_the_systemd_unit_verifies(data, tmp_path):
    if not shutil.which("systemd-analyze"):
        pytest.skip("needs systemd-analyze")
    hookline("service", tmp_path / '100% "$music"\nnow', "--data", data, "--kind", "systemd", "--install")
    unit = tmp_path / "home/systemd/user/hookline.service"
    assert r"100%% \x22$$music\x22\x0anow" in unit.read_text()
    checked = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (checked.returncode, "hookline.service" in checked.stderr) == (0, False)


def test_the_launchd_agent_runs_the_service(music, data):
    agent = plistlib.loads(
        hookline("service", music, "--data", data, "--port", 9000, "--kind", "launchd").stdout.encode()
    )
    assert agent["ProgramArguments"][-6:] == ["run", str(music), "--data", str(data), "--port", "9000"]
