import functools
import json
import operator
import pickle
import signal

import numpy as np
import pytest
from conftest import read_rows
from scipy.integrate import trapezoid

import soundshell as ss
from soundshell import _core

P = {"vw": 0.9, "alpha": 0.2, "beta_over_h": 100, "t_star": 100, "g_star": 100}
FLAGS = [word for name, value in P.items() for word in (f"--{name.replace('_', '-')}", value)]


def power_law(f, ln_a, p):
    return np.exp(ln_a) * (f / 3e-3) ** p


def test_a_function_has_its_known_errors():
    c = ss.forecast(power_law, vary={"ln_a": np.log(1e-12), "p": 0})
    assert c.sigma == pytest.approx({"ln_a": 0.49213, "p": 0.41940}, rel=1e-4)
    levels = {"a_acc": 6.075e-3, "a_oms": 2.625e-4, "a_gal": 4.273e-3, "a_ext": 0.5723}
    assert c.nuisance_sigma == pytest.approx(levels, rel=2e-4)
    np.testing.assert_allclose(c.full_covariance, np.linalg.inv(c.fisher), rtol=1e-7)
    wide = ss.forecast(power_law, vary=c.values, f_min=1e-5, f_max=1)
    assert wide.sigma["ln_a"] / c.sigma["ln_a"] == pytest.approx(0.93, abs=0.005)


def test_the_errors_are_the_curvature_of_the_likelihood():
    s = ss.spectrum(**P, rtol=1e-5)
    c = s.forecast("lisa", vary=["vw", "alpha"], foregrounds=False, nuisances=False)
    f = np.geomspace(1e-4, 0.1, 2000)
    noise = ss.Detector("lisa").noise(f)
    for step in 0.1 * np.linalg.cholesky(c.covariance).T:
        moved = [s.replace(vw=0.9 + dv, alpha=0.2 + da)(f) for dv, da in (step, -step)]
        ratio = (s(f) + noise) / (np.array(moved) + noise)
        whittle = 2 * 3 * 365.25 * 86400 * trapezoid(ratio - 1 - np.log(ratio), f)
        assert whittle.sum() == pytest.approx(0.1**2, rel=2e-3)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer that sends a signal")
def test_ctrl_c_ends_a_forecast_early():
    # The timer counts CPU time, so it fires within the first spectrum. The core looks for a signal
    # only every 50 ms, so the forecast must last much longer: with these inputs, over a second.
    s = ss.spectrum(**P, rtol=1e-4, nucleation="simultaneous")
    options = _core.ForecastOptions(3, True, True, 1e-4, 0.1, {})
    call = functools.partial(
        _core.forecast, s._core, [*P, "cs2_sym", "cs2_brk", "dilution"], options
    )
    finished = []
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            # No Python code runs between these two calls, or before the result is stored.
            start = functools.partial(signal.setitimer, signal.ITIMER_VIRTUAL, 1e-3)
            finished.extend(map(operator.methodcaller("__call__"), [start, call]))
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert len(finished) == 1


def test_either_rate_can_be_varied():
    s = ss.spectrum(**P | {"vw": 1})
    by_rate, by_size = (s.forecast(vary=["vw", name]) for name in ("beta_over_h", "r_star"))
    assert by_size.values["r_star"] == s.r_star
    assert by_size.sigma["vw"] == pytest.approx(by_rate.sigma["vw"], rel=5e-3)


def test_degenerate_parameters_are_named_drawn_and_pickled():
    c = ss.template_spectrum("ptplot", **P).forecast()
    assert c.degenerate == c.names == ("vw", "alpha", "beta_over_h", "t_star")
    assert "cannot fix vw, alpha" in c.warnings[0]
    np.testing.assert_array_equal(c.correlation, np.eye(4))
    assert [ax.texts[0].get_text() for ax in c.plot().axes] == ["degenerate"] * 10
    assert repr(pickle.loads(pickle.dumps(c))) == repr(c)


def test_the_corner_plot_draws_the_covariance():
    c = ss.forecast(power_law, vary={"ln_a": np.log(1e-12), "p": 0})
    for patch, chi2 in zip(c.plot().axes[1].patches, (5.991, 2.279), strict=True):
        offsets = patch.get_xy() - list(c.values.values())
        found = np.einsum("ia,ab,ib->i", offsets, np.linalg.inv(c.covariance), offsets)
        np.testing.assert_allclose(found, chi2, rtol=1e-3)


def test_the_corner_plot_ends_at_the_allowed_ranges_of_inputs_only():
    c = ss.spectrum(**P | {"alpha": 0.03, "rtol": 0.01}).forecast(vary=["vw", "alpha"])
    assert c.sigma["vw"] > 0.5 and c.sigma["alpha"] > 0.03
    ellipses = c.plot().axes[1]
    assert (ellipses.get_xlim(), ellipses.get_ylim()[0]) == ((0, 1), 0)
    own = ss.forecast(lambda f, alpha: power_law(f, np.log(1e-12), alpha), vary={"alpha": 0})
    assert own.plot().axes[0].get_xlim()[0] < 0


def test_a_signal_that_lisa_cannot_see_is_said_to_be_so():
    c = ss.spectrum(**P | {"t_star": 1e9}).forecast(vary="alpha")
    assert any("SNR is below" in warning for warning in c.warnings)
    assert c.sigma["alpha"] > 1e3


def test_quantities_are_converted():
    u = pytest.importorskip("astropy.units")
    fit = ss.template_spectrum("ptplot", **P)
    plain = fit.forecast(vary="t_star", years=2, f_min=1e-3, priors={"t_star": 0.5})
    same = fit.forecast(
        vary="t_star", years=730.5 * u.day, f_min=1 * u.mHz, priors={"t_star": 500 * u.MeV}
    )
    assert same.sigma == pytest.approx(plain.sigma, rel=1e-9)


@pytest.mark.parametrize(
    "options",
    [{"detector": "et"}, {"vary": []}, {"vary": [1]}, {"priors": [1]}, {"priors": {"vw": -1}}],
)
def test_bad_input_is_refused(options):
    with pytest.raises(ss.InputError):
        ss.template_spectrum("ptplot", **P).forecast(**options)


def test_the_command(cli, tmp_path):
    result = cli(
        "forecast", *FLAGS, "--vary", "alpha,beta-over-h", "--prior", "a_ext=0.1",
        "-o", "c.csv", "--plot", "c.png",
    )  # fmt: skip
    assert result.returncode == 0
    c = ss.spectrum(**P).forecast(vary=["alpha", "beta_over_h"], priors={"a_ext": 0.1})
    rows = read_rows(tmp_path / "c.csv")
    assert {row["name"]: row["sigma"] for row in rows} == c.sigma | c.nuisance_sigma
    assert rows[1]["covariance_alpha"] == c.covariance[0, 1]
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_names_what_is_degenerate(cli, tmp_path):
    result = cli("forecast", *FLAGS, "--vary", "t_star", "g_star", "dilution", "-o", "c.json")
    assert "cannot fix t_star, g_star, dilution" in result.stdout
    assert json.loads((tmp_path / "c.json").read_text())["columns"]["sigma"][:3] == [None] * 3
    assert cli("forecast", *FLAGS, "--prior", "alpha").returncode == 2


def test_psi_is_varied_in_place_of_the_speed_that_it_gives():
    fit = ss.template_spectrum("coswg2024", **P | {"vw": None, "psi": 0.8})
    assert fit.forecast().names == ("psi", "alpha", "beta_over_h", "t_star")
    with pytest.raises(ss.InputError, match="follows from the other inputs"):
        fit.forecast(vary="vw")


def test_logarithms_rescale_the_errors():
    fit = ss.template_spectrum("coswg2024", **P)
    for curve in (ss.spectrum(**P), fit):
        plain = curve.forecast(vary=["alpha", "t_star"], priors={"alpha": 0.002})
        logs = curve.forecast(vary=["ln_alpha", "log10_t_star"], priors={"ln_alpha": 0.01})
        assert logs.values == pytest.approx({"ln_alpha": np.log(0.2), "log10_t_star": 2})
        scale = np.array([0.2, 100 * np.log(10)])
        np.testing.assert_allclose(logs.covariance * np.outer(scale, scale), plain.covariance, 1e-9)
    ellipses = logs.plot().axes[1]
    assert ellipses.get_xlabel() == r"$\ln(\alpha)$"
    assert ellipses.get_ylabel() == r"$\log_{10}(T_*/\mathrm{GeV})$"
    for vary in (["alpha", "ln_alpha"], "ln_wall_fraction", "ln_speed", "log_alpha"):
        with pytest.raises(ss.InputError):
            fit.forecast(vary=vary)


def test_the_band_is_a_nuisance_with_its_edges_at_two_sigma():
    s = ss.spectrum(**P, model="calibrated", expansion=False)
    known = {"vary": "ln_dilution", "foregrounds": False, "nuisances": False}
    c = s.forecast(**known, band=True)
    assert c.nuisances == ("band",)
    f = np.geomspace(1e-4, 0.1, 2000)
    low, high = s.band(f)
    rows = np.array([s.log_derivatives(f, "dilution")[0], np.log(high / low) / 4])
    rows *= s(f) / (s(f) + ss.Detector("lisa").noise(f))
    fisher = 2 * 3 * 365.25 * 86400 * trapezoid(rows[:, None] * rows, f) + np.diag([0, 1])
    np.testing.assert_allclose(c.fisher, fisher, 1e-3)
    without = s.forecast(**known).sigma["ln_dilution"]
    assert c.sigma["ln_dilution"] > 1.5 * without
    fixed = s.forecast(**known, band=True, priors={"band": 1e-9})
    assert fixed.sigma["ln_dilution"] == pytest.approx(without)
    with pytest.raises(ss.InputError, match="only the calibrated model"):
        ss.spectrum(**P).forecast(band=True)


def test_the_calibrated_model_varies_psi_and_the_speed_separately():
    inputs = P | {"vw": 0.4, "psi": 0.9, "model": "calibrated", "expansion": False}
    assert ss.spectrum(**inputs).forecast(vary=["vw", "psi"]).values == {"vw": 0.4, "psi": 0.9}


def test_the_command_takes_logarithms_and_the_band(cli, tmp_path):
    words = "--model", "calibrated", "--vary", "log10-alpha", "--band", "-o", "c.csv"
    assert cli("forecast", *FLAGS, *words).returncode == 0
    c = ss.spectrum(**P, model="calibrated").forecast(vary="log10_alpha", band=True)
    rows = read_rows(tmp_path / "c.csv")
    assert {row["name"]: row["sigma"] for row in rows} == c.sigma | c.nuisance_sigma
    assert (rows[1]["name"], rows[1]["value"]) == ("band", 0)


def test_a_parameter_without_a_first_order_effect_leaves_the_others_their_errors():
    s = ss.spectrum(**P)
    c = s.forecast(vary=["alpha", "turbulence_fraction"])
    assert c.degenerate == ("turbulence_fraction",)
    assert c.sigma["alpha"] == pytest.approx(s.forecast(vary="alpha").sigma["alpha"])


def test_a_model_in_single_precision_and_an_amplitude_of_zero():
    vary = {"ln_a": np.log(1e-12), "p": 0.1}
    rounded = ss.forecast(lambda f, **x: power_law(f, **x).astype(np.float32), vary=vary)
    assert rounded.sigma == pytest.approx(ss.forecast(power_law, vary=vary).sigma, rel=1e-3)
    none, faint = (ss.forecast(lambda f, a: a + 0 * f, vary={"a": a}) for a in (0, 1e-18))
    assert none.sigma["a"] == pytest.approx(faint.sigma["a"], rel=1e-3, abs=0)
