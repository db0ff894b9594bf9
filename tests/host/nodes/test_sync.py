"""`analyze` on a trial's two logs, against the true times that the simulated gyroscopes carry."""

import numpy as np
import pytest

from stancekit.clocks.exchanges import fit_clocks
from stancekit_core import log
from tests.support.node_logs import rewritten, trial_logs, with_fields, write_logs
from tests.support.served import as_json
from tests.support.usb_figures import sync_errors_s


def codes(result):
    return {finding["code"] for finding in result["findings"]}


def exchanges(delays_out_s, delays_back_s, offset_s=3.0, drift=80e-6):
    sent_s = 0.08 * np.arange(len(delays_out_s))
    there_s = sent_s + delays_out_s
    peer_s = np.column_stack([there_s, there_s + 0.03]) * (1 + drift) + offset_s
    return np.column_stack([sent_s, peer_s, there_s + 0.03 + delays_back_s])


@pytest.mark.parametrize(("out_s", "back_s"), [(0.002, 0.002), (0.0001, 0.006), (0.006, 0.0001)])
def test_the_bound_holds_however_a_round_trip_divides(out_s, back_s):
    jitter_s = np.random.default_rng(0).exponential(0.001, (2, 750))
    jitter_s[0, 300:600] += np.linspace(0, 0.1, 300)  # a queue that grows on one side
    fit = fit_clocks(exchanges(out_s + jitter_s[0], back_s + jitter_s[1]))
    true_s = np.array([0.0, 60.0])
    error_s = fit.own_s(true_s * (1 + 80e-6) + 3.0) - true_s
    assert error_s == pytest.approx([(back_s - out_s) / 2] * 2, abs=2e-4)
    assert np.abs(error_s).max() < fit.uncertainty_s < (out_s + back_s) / 2 + 0.001
    assert fit.drift == pytest.approx(80e-6, abs=5e-6)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(4))
def test_the_true_error_is_inside_the_stated_one(seed):
    _, after_s, stated_s = sync_errors_s(seed, 20)
    assert after_s < min(stated_s, 0.001)
    assert stated_s < 0.004


def test_refinement_removes_what_a_node_could_not_know_in_time():
    before_s, after_s, stated_s = sync_errors_s(0, 20, is_slow_at_first=True)
    assert before_s > 0.0015
    assert after_s < min(0.001, stated_s)


def test_analyze_needs_no_options_and_reports_the_sync(stancekit_cli, tmp_path):
    paths = write_logs(tmp_path, trial_logs())
    result = as_json(stancekit_cli("analyze", *paths, "--json"))
    settings = result["settings"]
    assert (settings["sync"], settings["duration_s"], result["strategy"]) == ("node_clocks", 10, "ankle")
    assert 0 < settings["sync_correction_s"] < settings["sync_uncertainty_s"] < 0.005
    assert settings["sync_drift_ppm"] == pytest.approx(-100, abs=40)
    assert "node_sync" in codes(result)
    assert as_json(stancekit_cli("analyze", tmp_path, "--json"))["measures"] == result["measures"]
    assert "in step to within" in stancekit_cli("analyze", *paths)[1]


@pytest.mark.parametrize("sync", ["auto", "start", "timestamps"])
def test_halves_that_do_not_belong_together_are_refused(stancekit_cli, tmp_path, sync, other_logs):
    for logs, cause in (((trial_logs()[0], other_logs[1]), "different trials"), ((trial_logs()[1],) * 2, "both")):
        status, _, errors = stancekit_cli("analyze", *write_logs(tmp_path, logs), "--sync", sync)
        assert (status, cause in errors) == (2, True)


def test_a_damaged_and_a_cut_short_log_are_still_analysed(stancekit_cli, tmp_path):
    sacrum, tibia = trial_logs()
    damaged = sacrum[:6000] + bytes(20) + sacrum[6020:]
    result = as_json(stancekit_cli("analyze", *write_logs(tmp_path, (damaged, tibia[:-4000])), "--json"))
    assert {"log_damaged", "log_cut_short", "node_sync"} <= codes(result)
    assert result["settings"]["duration_s"] > 6


@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: rewritten(content, log.EXCHANGES, lambda payload: None),
        lambda content: rewritten(content, log.SAMPLE_TIMES, lambda payload: None),
        lambda content: with_fields(content, log.HEADER, origin_us="x"),
        lambda content: with_fields(content, log.HEADER, peer_origin_us=10**400),
    ],
)
def test_without_evidence_the_nodes_own_sync_is_used_and_doubted(stancekit_cli, tmp_path, spoil):
    result = as_json(stancekit_cli("analyze", *write_logs(tmp_path, map(spoil, trial_logs())), "--json"))
    assert ("sync_unchecked" in codes(result), result["settings"]["sync_uncertainty_s"]) == (True, None)
    assert result["strategy"] == "ankle"
