import csv
import pickle
import signal
import subprocess
import sys
import warnings

import numpy as np
import pytest
from conftest import prepared

import soundshell as ss

TINY = {"k": [1, 2], "vw": 0.9, "alpha": 0.2, "box": 3, "runs": 4}
TINY_FLAGS = ("--k", 1, 2, "--vw", 0.9, "--alpha", 0.2, "--box", 3, "--runs", 4)


def mean_ratio(result, expected):
    """The mean of simulated/expected over k, and its standard error."""
    ratios = np.mean(result.samples / expected, axis=1)
    return ratios.mean(), ratios.std(ddof=1) / np.sqrt(len(ratios))


@pytest.mark.slow
def test_it_meets_the_integrals_and_not_the_papers_double_shell_amplitude():
    result = ss.simulate([0.7, 1, 1.4], vw=0.9, alpha=0.2, shape="paper", grid=24, runs=80)
    assert np.all(np.abs(result.total - result.analytic) < 3 * result.std_error)
    single = ss.forced(result.k, vw=0.9, alpha=0.2, shape="paper").single_shell
    printed = single + ss.paper.double_shell(result.k)
    assert np.all(printed - result.total > 8 * result.std_error)


@pytest.mark.parametrize(
    "bubble",
    [
        {"vw": 0.65, "alpha": 0.1},
        {"vw": 0.4, "alpha": 0.1},
        {"vw": 0.9, "alpha": 0.1, "cs2_brk": 0.25, "cs2_sym": 0.3},
        {"vw": 0.9, "alpha": 0.2, "nucleation": "simultaneous"},
        {"vw": 0.65, "alpha": 0.1, "nucleation": "simultaneous"},
    ],
    ids=str,
)
@pytest.mark.slow
def test_it_agrees_with_the_analytic_result(bubble):
    result = ss.simulate([2, 2.6, 3.2], **bubble, box=6, grid=22, runs=80)
    assert result.analytic == pytest.approx(ss.forced(result.k, **bubble).total, rel=1e-12, abs=0)
    ratio, error = mean_ratio(result, result.analytic)
    assert error < 0.035
    assert abs(ratio - 1) < 3 * error


@pytest.mark.parametrize(
    "history",
    [
        {"expansion": True, "beta_over_h": 1},
        {"expansion": True, "beta_over_h": 3, "nucleation": "simultaneous"},
        {"nucleation": "gaussian", "rate_curvature": 0.5},
    ],
    ids=str,
)
def test_it_agrees_for_any_history(history):
    result = ss.simulate(vw=0.9, alpha=0.2, **history, box=6, grid=22, runs=50)
    ratio, error = mean_ratio(result, result.analytic)
    assert error < 0.035
    assert abs(ratio - 1) < 3 * error


def test_few_runs_come_with_a_warning():
    assert [warning.code for warning in ss.simulate(**TINY).warnings] == ["few_runs"]
    assert ss.simulate(**TINY | {"runs": 30, "grid": 8}).warnings == []


def test_a_long_simulation_states_its_cost_before_it_starts():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(RuntimeWarning, match=r"will take about .* (days|hours)"):
            ss.simulate([100], vw=0.9, alpha=0.2, runs=10, threads=1)


def test_a_coarse_grid_adds_no_bias():
    coarse, fine = (ss.simulate(**TINY | {"runs": 150, "grid": grid}) for grid in (8, 20))
    change = (coarse.samples - fine.samples) / fine.total
    error = change.std(axis=0) / np.sqrt(len(change))
    assert np.all(error < 0.02)
    assert np.all(np.abs(change.mean(axis=0)) < 3 * error)


def test_leaving_out_points_inside_a_shock_matters_more_than_inside_the_wall():
    kept, wall, front = (
        ss.simulate([2], vw=0.4, alpha=0.1, box=4, runs=30, exclude_inside=choice).total[0]
        for choice in (None, "wall", "front")
    )
    assert 0 < abs(wall / kept - 1) < 0.03
    assert 1.05 < front / kept < 1.3


def test_the_seed_alone_decides_the_result():
    first = ss.simulate(**TINY, seed=2**63, threads=1)
    assert np.array_equal(first.samples, ss.simulate(**TINY, seed=2**63, threads=5).samples)
    assert np.array_equal(first.samples[:2], ss.simulate(**TINY | {"runs": 2}, seed=2**63).samples)
    assert not np.any(first.samples == ss.simulate(**TINY, seed=0).samples)
    assert np.array_equal(pickle.loads(pickle.dumps(first)).total, first.total)


@pytest.mark.parametrize("vw", [0.3, 0.65, 0.8, 1])
def test_the_defaults_have_five_points_around_the_peak(vw):
    k = ss.simulate(vw=vw, alpha=0.1, runs=2, grid=30).k
    assert np.count_nonzero((k >= 0.5) & (k <= 3)) >= 5


def test_wavenumbers_move_to_modes_of_a_box_that_holds_them():
    result = ss.simulate([0.9, 0.2, 0.2001], vw=1, alpha=0.1, runs=2, grid=16)
    assert result.k == pytest.approx([0.2, 0.2 * np.sqrt(21)])


def test_the_slice_has_stress_only_behind_exactly_one_front():
    result = ss.simulate(**TINY | {"box": 12, "runs": 2, "grid": 24})
    assert np.mean(result.slice_fronts > 0) == pytest.approx(1 - np.exp(-1), abs=0.15)
    assert np.all(result.slice_tau[result.slice_fronts != 1] == 0)
    assert result.slice_tau.max() == pytest.approx(ss.profile(vw=0.9, alpha=0.2).tau(0.9), rel=0.01)


@pytest.mark.parametrize(
    ("change", "field", "message"),
    [
        ({"k": []}, "k", "number of k"),
        ({"k": [1, np.nan]}, "k", "k = nan"),
        ({"k": [0.1]}, "box", "box = 3 .* to hold k = 0.1"),
        ({"k": [1e-300], "box": None}, "k", "k = 1e-300"),
        ({"k": [1e300]}, "k", "at most"),
        ({"k": [20], "grid": 10}, "grid", "grid = 10"),
        ({"box": 9000}, "box", "box = 9000 .* to resolve k = 2"),
        ({"grid": 10**6}, "grid", "grid = "),
        ({"box": np.inf}, "box", "box = inf"),
        ({"runs": 1}, "runs", "runs = 1"),
        ({"runs": 2.5}, "runs", "whole number"),
        ({"seed": -1}, "seed", "seed = -1"),
        ({"threads": 10**6}, "threads", "threads = "),
        ({"exclude_inside": True}, "exclude_inside", "must be a name"),
        ({"exclude_inside": "shell"}, "exclude_inside", "one of wall, front"),
        ({"shape": "\ud800"}, "shape", "shape = "),
        ({"shape": "round"}, "shape", "shape = 'round'"),
        ({"k": [0.001], "box": 1e4, "grid": 100}, "box", "GB of memory"),
        ({"grid": 1000, "runs": 10**6}, "runs", "would take about .* days"),
    ],
)
def test_bad_input_is_refused_by_name(change, field, message):
    with pytest.raises(ss.InputError, match=message) as refusal:
        ss.simulate(**TINY | change)
    assert refusal.value.field == field


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_a_limit_on_memory_is_respected():
    flags = ["simulate", "--vw", "0.9", "--alpha", "0.2", "--box", "300"]
    result = subprocess.run(
        prepared([sys.executable, "-m", "soundshell", *flags], RLIMIT_AS=8 * 10**9),
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 2
    assert float(result.stderr.split(" GB is available")[0].split()[-1]) <= 8


def test_a_signal_stops_it_in_the_middle_of_a_run():
    def interrupt(*_):
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            ss.simulate(**TINY | {"grid": 300, "runs": 4})
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def test_the_progress_bar_counts_runs(capsys):
    ss.simulate(**TINY, progress=True)
    assert "/4" in capsys.readouterr().err


@pytest.mark.slow
def test_the_command_writes_the_table_and_the_picture(cli, tmp_path):
    result = cli("simulate", *TINY_FLAGS, "--seed", 7, "-o", "out.csv", "--plot", "out.png")
    assert result.returncode == 0
    assert "mean ratio" in result.stdout
    lines = (tmp_path / "out.csv").read_text().splitlines()
    assert "# seed = 7" in lines
    header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    assert header == ["k_over_beta", "total", "std_error", "analytic"]
    same = ss.simulate(**TINY, seed=7)
    assert np.array_equal(np.float64(rows).T, [same.k, same.total, same.std_error, same.analytic])
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
