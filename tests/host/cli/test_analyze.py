import json
import subprocess
import sys

import pytest

from tests.support.trials import FORWARD_FLAGS, assess, worn_pair, write_pair

PROMISED = {
    "msc_low",
    "msc_high",
    "strategy_index",
    "in_phase_pct",
    "counter_phase_pct",
    "cancellation_index",
    "acc_rms_ap_m_s2",
    "cop_rdist_mm",
    "cop_mvelo_mm_s",
}


@pytest.fixture
def files(tmp_path):
    return write_pair(tmp_path, worn_pair(duration_s=20, rate_hz=50))


def test_json_is_all_that_is_printed_and_matches_the_folder_and_python(stancekit_cli, files, tmp_path):
    out = tmp_path / "new" / "out"
    arguments = "analyze", *files, *FORWARD_FLAGS, "--height", 1.75, "--mass", 70, "--start", 2, "--json", "--out", out
    status, stdout, stderr = stancekit_cli(*arguments)
    printed = json.loads(stdout)
    assert (status, stderr) == (0, "")
    assert {"version", "settings", "measures", "findings"} <= set(printed)
    assert all(isinstance(printed["measures"][name], float) for name in PROMISED)
    assert printed["measures"] == assess(*files, start_s=2).measures
    assert {"severity", "code", "message"} <= set(printed["findings"][0])
    assert len(printed["coherence_spectrum"]["msc"]) == 50
    assert sorted(path.name for path in out.iterdir()) == ["report.html", "result.json", "signals.csv"]
    assert json.loads((out / "result.json").read_text()) == printed
    assert (out / "signals.csv").read_text().startswith("time_s,cop_ap_mm,cop_ml_mm,")


def test_the_table_gives_reasons(stancekit_cli, files):
    status, stdout, _ = stancekit_cli("analyze", files[0], "--sacrum-forward", "-x")
    assert status == 0
    assert "Needs a tibia recording" in stdout
    assert "Sacrum RMS, AP" in stdout
    assert "diagnosis" in stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "--sacrum-forward"),
        ((*FORWARD_FLAGS, "--lean", "soon"), "--lean 0:8"),
        ((*FORWARD_FLAGS, "--lean", "0:8"), "tilts only"),
        ((*FORWARD_FLAGS, "--height", "tall"), "--height"),
        ((*FORWARD_FLAGS, "--rate", "0"), "--rate"),
        ((*FORWARD_FLAGS, "--gyro-unit", "rpm"), "deg/s"),
    ],
)
def test_bad_input_exits_with_2_and_keeps_earlier_results(stancekit_cli, files, tmp_path, arguments, message):
    (tmp_path / "result.json").write_text("earlier")
    status, stdout, stderr = stancekit_cli("analyze", *files, *arguments, "--json", "--out", tmp_path)
    assert (status, stdout) == (2, "")
    assert message in stderr
    assert (tmp_path / "result.json").read_text() == "earlier"


def test_an_input_is_never_overwritten(stancekit_cli, files, tmp_path):
    recording = files[0].rename(tmp_path / "signals.csv")
    before = recording.read_text()
    assert stancekit_cli("analyze", recording, *FORWARD_FLAGS, "--out", tmp_path)[0] == 2
    assert recording.read_text() == before


def test_a_file_name_cannot_steer_the_terminal(stancekit_cli):
    assert "\x1b" not in stancekit_cli("analyze", "\x1b[2J.csv")[2]


def test_help_loads_no_heavy_library():
    script = "import sys; from stancekit.cli.app import build_app; build_app(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "stancekit.cli.commands.analyze" in loaded
    assert not {"numpy", "scipy", "matplotlib", "pandas"} & set(loaded)
