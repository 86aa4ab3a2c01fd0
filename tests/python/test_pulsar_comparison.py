"""The band and the binaries in the pulsar likelihood of a spectrum, a map and a scan."""

import json
import pickle

import numpy as np
import pytest
from conftest import read_rows

import soundshell as ss
from soundshell.cli import main

F = np.arange(1, 7) * 2e-9
GRID = np.linspace(-11, -5, 3001)
SIGMA = 0.3  # of ln h^2 Omega in each bin
BEST = F.size * np.log(0.002)
FIXED = {"vw": 1, "beta_over_h": 10, "model": "calibrated", "expansion": False}
TRUTH = {"alpha": 1.0, "t_star": 0.1}
AXES = {"x": "alpha", "y": "t_star", "x_range": (0.5, 2), "y_range": (0.01, 1), "points": 3}


def flags(inputs):
    words = [f"--{name.replace('_', '-')}={value}" for name, value in inputs.items()]
    return [word.replace("--expansion=False", "--no-expansion") for word in words]


def measured(h2omega):
    flat = ss.PulsarData.from_arrays(F, GRID, np.zeros((F.size, GRID.size)))
    ln_density = -((np.log(flat.h2omega / h2omega[:, None]) / SIGMA) ** 2) / 2
    return ss.PulsarData.from_arrays(F, GRID, ln_density, name="mock")


@pytest.fixture(scope="module")
def truth():
    return ss.spectrum(**FIXED, **TRUTH)


@pytest.fixture(scope="module")
def data(truth):
    return measured(truth(F) + ss.strain_power_law(F, 1e-15))


@pytest.fixture
def folder(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mock").mkdir()
    for name, array in (("freqs", F), ("log10rhogrid", GRID), ("density", data.ln_density[None])):
        np.save(tmp_path / "mock" / name, array)
    return ["--pulsars", "mock", "--bins", "6"]


def legend(figure):
    figure.draw_without_rendering()
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_the_band_is_a_log_normal_prior_with_its_edges_at_two_sigma(data, truth):
    u = np.linspace(-6, 6, 4001)[:, None]
    low, high = truth.band(F)
    signals = truth(F) * (np.where(u < 0, low, high) / truth(F)) ** (abs(u) / 2)
    likelihoods = np.exp(data.log_likelihood(signals, binaries=5e-16))
    expected = np.log(np.average(likelihoods, weights=np.exp(-(u[:, 0] ** 2) / 2)))
    found = data.log_likelihood(truth, band=True, binaries=5e-16)
    assert found == pytest.approx(expected, abs=0.01)
    assert data.log_likelihood(truth(F), band=(low, high), binaries=5e-16) == found
    smooth = data.log_likelihood(truth, band=True, binaries=5e-16, smooth=True, width=0.002)
    assert smooth == pytest.approx(expected, abs=0.01)


def test_the_comparison_finds_both_signals_that_were_put_in(data, truth):
    found = data.compare(truth)
    assert found.amplitude_both == pytest.approx(1e-15, rel=0.02, abs=0)
    assert found.both == pytest.approx(BEST, abs=0.01)
    assert found.transition == data.log_likelihood(truth)
    amplitudes = np.geomspace(1e-16, 1e-14, 2000)
    alone = data.log_likelihood([ss.strain_power_law(F, a) for a in amplitudes])
    assert found.binaries == pytest.approx(alone.max(), abs=0.1)
    assert found.log_ratio_both == found.both - found.binaries > found.log_ratio_transition
    assert pickle.loads(pickle.dumps(found)) == found
    fixed = data.compare(truth, binaries=2e-15, gamma=3)
    assert fixed.both == data.log_likelihood(truth(F) + ss.strain_power_law(F, 2e-15, 3))


def test_nanograv_gives_the_published_amplitude_of_the_binaries(outside_path):
    """arXiv:2306.16213 has a median of 2.4e-15, and a 90% interval from 1.8e-15 to 3.1e-15."""
    found = ss.PulsarData(outside_path("ng15_hd")).compare(lambda _: 0.0)
    assert 1.8e-15 < found.amplitude_alone < 3.1e-15


def test_bad_options_are_refused(data, truth):
    h2omega, published = truth(F), ss.spectrum(vw=1, beta_over_h=10, **TRUTH)
    for call, words in (
        (lambda: data.log_likelihood(published, band=True), "no error band"),
        (lambda: data.log_likelihood(h2omega, band=True), "only a Spectrum"),
        (lambda: data.log_likelihood(h2omega, band=(h2omega,)), "a pair"),
        (lambda: data.log_likelihood([h2omega] * 2, band=truth.band(F)), "a pair"),
        (lambda: data.log_likelihood(h2omega, band=truth.band(F)[::-1]), "contain the signal"),
        (lambda: data.log_likelihood(truth, binaries=-14.6), "binaries = -14.6"),
        (lambda: data.log_likelihood(truth, binaries="free"), "real number"),
        (lambda: data.compare(truth, binaries=False), "needs an amplitude"),
        (lambda: data.compare(truth, binaries=0.5), "needs an amplitude"),
        (lambda: data.compare([h2omega] * 2), "one signal"),
        (lambda: ss.snr_map(**FIXED, **AXES, band=True), "give pulsars too"),
        (lambda: ss.snr_map(**FIXED, **AXES, pulsars=1), "folder or a PulsarData"),
        (lambda: ss.snr_map(vw=1, t_star=1, pulsars=data, band=True), "no error band"),
        (lambda: ss.plots.likelihood_map(ss.snr_map(vw=1, t_star=1, points=2)), "no likelihood"),
    ):
        with pytest.raises(ss.InputError, match=words):
            call()


@pytest.mark.parametrize("options", [{}, {"band": True, "binaries": True}, {"binaries": 1e-15}])
def test_a_point_of_the_map_has_the_likelihood_of_that_spectrum(data, options):
    m = ss.snr_map(**FIXED, **AXES, pulsars=data, threads=1, **options)
    s = ss.spectrum(**FIXED, alpha=m.x[2], t_star=m.y[0])
    assert m.log_likelihood[0, 2] == data.log_likelihood(s, **options)
    assert m.snr == {}
    if options:
        assert m.best == pytest.approx(TRUTH)
        assert m.log_likelihood_binaries == data.compare(s, **options).binaries
    assert (m.binary_amplitude is not None) == ("band" in options)
    assert pickle.loads(pickle.dumps(m)).best == m.best


@pytest.mark.slow
def test_the_contours_are_those_of_wilks_theorem(data):
    m = ss.snr_map(**FIXED, **AXES, pulsars=data, binaries=1e-15, detectors="ska")
    figure = m.plot()
    assert {"68% confidence", "95% confidence"} <= set(legend(figure))
    assert any(words.startswith(r"best: $\alpha = 1$") for words in legend(figure))
    drawn = [one for one in figure.axes[0].collections if len(getattr(one, "levels", ())) == 1]
    if drawn:  # Matplotlib before 3.8 does not keep the levels with the artist.
        assert [-2 * one.levels[0] for one in drawn] == pytest.approx([2.28, 5.99], abs=0.01)
    assert "SNR" in m.plot(detector="ska").axes[1].get_ylabel()


def test_failed_and_excluded_points_are_told_apart(tmp_path):
    """The data end at a level that every point with a solution exceeds."""
    faint = ss.PulsarData.from_arrays(F, GRID - 9, np.tile(-((GRID + 8) ** 2), (F.size, 1)))
    axes = {"x_range": (0.1, 1), "y_range": (1, 2), "points": 2}
    m = ss.snr_map("vw", "alpha", **axes, beta_over_h=10, t_star=0.1, pulsars=faint)
    assert m.log_likelihood.tolist() == [[None, -np.inf]] * 2
    assert m.best is None
    assert "no point has a likelihood" in m.plot().axes[0].get_title("right")
    m.save(tmp_path / "m.csv")
    assert [row["log_likelihood"] for row in read_rows(tmp_path / "m.csv")] == ["", -np.inf] * 2
    m.save(tmp_path / "m.json")
    assert json.loads((tmp_path / "m.json").read_text())["columns"]["log_likelihood"] == [None] * 4


@pytest.mark.slow
def test_the_spectrum_command(folder, data, truth, tmp_path, capsys):
    command = ["spectrum", *flags(FIXED | TRUTH), *folder, "--band"]
    assert main([*command, "-o", "s.json", "--plot", "s.svg"]) == 0
    found = data.compare(truth, band=True)
    printed = capsys.readouterr().out
    assert f"ln L = {found.transition:.2f} ({found.log_ratio_transition:+.2f}" in printed
    assert "SNR" not in printed
    assert "binaries alone, $A" in (tmp_path / "s.svg").read_text()
    content = json.loads((tmp_path / "s.json").read_text())
    results = content["results"]
    assert content["inputs"].items() >= {"pulsars_name": "mock", "bins": 6, "band": True}.items()
    assert results["log_likelihood"] == results["log_likelihood_transition"] == found.transition
    assert results["log_likelihood_binaries"] == found.binaries
    median = truth(F) + ss.strain_power_law(F, 1e-15)
    assert results["pulsars_h2omega_p50"] == pytest.approx(median, rel=0.01, abs=0)
    assert main([*command, "--binaries", "--detector", "ska", "-o", "s.json"]) == 0
    results = json.loads((tmp_path / "s.json").read_text())["results"]
    assert (results["log_likelihood"], results["snr_ska"]) == (found.both, truth.snr("ska"))
    assert main([*command, "--binaries", "0"]) == 0
    assert main(["spectrum", *flags(FIXED | TRUTH), "--binaries"]) == 2
    assert "give --pulsars too" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*before reheating")
def test_the_map_command_agrees_with_a_scan(folder, tmp_path, capsys):
    axes = ["--y", "t_star", "--points", "2"]
    assert main(["map", *flags(FIXED), *folder, *axes, "-o", "m.csv", "--plot", "m.svg"]) == 0
    assert "on the edge of the map" in capsys.readouterr().out
    rows = read_rows(tmp_path / "m.csv")
    assert (rows[0]["t_star"], rows[-1]["t_star"]) == (1e-3, 10)
    table = {name: [row[name] for row in rows] for name in ("alpha", "t_star")}
    ss.scan(table, "s.csv", **FIXED, pulsars=ss.PulsarData("mock", 6), threads=1)
    for row, scanned in zip(rows, read_rows(tmp_path / "s.csv"), strict=True):
        assert row["log_likelihood"] == scanned["log_likelihood"]


@pytest.mark.parametrize(
    "options", [{}, {"band": True, "binaries": True}, {"binaries": 1e-15, "gamma": 4}]
)
def test_a_scan_has_the_likelihood_of_each_row(data, options, tmp_path):
    table = {"model": ["calibrated", "shells", "calibrated"], "alpha": [1.0, 0.5, -1.0]}
    fixed = {"vw": 1, "beta_over_h": 10, "t_star": 0.1}
    files = {"output": tmp_path / "s.csv", "spectra": tmp_path / "s.npz", "f": [1e-9, 1e-8]}
    result = ss.scan(table, **files, **fixed, pulsars=data, **options, threads=1)
    is_fitted = options.get("binaries") is True
    assert ("binary_amplitude" in result.table) == is_fitted
    assert result.counts["ok"] == 2
    for i in range(2):
        s = ss.spectrum(**fixed, **{name: column[i] for name, column in table.items()})
        own = options | {"band": options.get("band", False) and s.has_band}
        assert result["log_likelihood"][i] == pytest.approx(data.log_likelihood(s, **own), 1e-12)
        found = data.compare(s, **own)
        assert not is_fitted or result["binary_amplitude"][i] == found.amplitude_both
    assert f"# log_likelihood_binaries = {found.binaries}\n" in files["output"].read_text()


def test_a_scan_resumes_only_with_the_same_likelihood(folder, tmp_path, capsys):
    (tmp_path / "t.csv").write_text("alpha,t_star\n1,0.1\n")
    plain = ["scan", "t.csv", *flags(FIXED), "-o", "s.csv", "--resume"]
    assert main([*plain, *folder, "--band"]) == 0
    assert main([*plain, *folder, "--band", "--binaries", "0"]) == 0
    for words, message in (
        (folder, "band was true and is now false"),
        ([*folder, "--band", "--binaries"], "binaries was false and is now true"),
        ([*folder, "--band", "--gamma", "3"], "is now 3.0"),
        ([*folder, "--band", "--model", "shells"], "no error band"),
        (["--band"], "give --pulsars too"),
    ):
        assert main([*plain, *words]) == 2
        assert message in capsys.readouterr().err
