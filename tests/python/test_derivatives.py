"""Spectrum.log_derivatives, against differences of whole spectra at a tight tolerance."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import soundshell as ss

P = {"vw": 0.9, "alpha": 0.2, "beta_over_h": 30, "t_star": 100}
CALIBRATED = P | {"model": "calibrated"}
SOUND_SPEED = 3**-0.5
T = np.linspace(20, 99, 100)
ACTION = 20 + 12 / (1 - T / 100) ** 2


def around_peak(s):
    return s.f_peak * np.geomspace(3e-3, 30, 25)


def difference(s, name, f, side=0, step=5e-5, **given):
    """Second order: central, or towards `side`. `given` holds an input that `s` was not given."""
    value = (s.inputs | given)[name]

    def logs(steps):
        moved = given | {name: value * np.exp(steps * step)}
        return np.log(s.replace(**moved, rtol=1e-4 if s.has_band else 2e-5)(f))

    if side:
        return side * (4 * logs(side) - logs(2 * side) - 3 * logs(0)) / (2 * step)
    return (logs(1) - logs(-1)) / (2 * step)


def assert_accurate(found, exact):
    assert np.max(abs(found - exact) / np.maximum(1, abs(exact))) < 1e-3


def assert_rows(inputs, names, **keywords):
    s = ss.spectrum(**inputs)
    f = around_peak(s)
    for name, row in zip(names, s.log_derivatives(f, names), strict=True):
        assert_accurate(row, difference(s, name, f, **keywords))


def eos(**keywords):
    t = np.linspace(20, 160, 201)
    p_sym, p_brk = (np.pi**2 / 90 * g * t**4 for g in (100, 90))
    return ss.TabulatedEos(t, p_sym - 1.2e8, t, p_brk, **keywords)


@pytest.mark.parametrize("vw", [0.3, 0.7, 0.9], ids=["deflagration", "hybrid", "detonation"])
@pytest.mark.parametrize(
    "model",
    [
        {},
        pytest.param({"expansion": True}, marks=pytest.mark.slow),
        {"model": "calibrated"},
    ],
    ids=["published", "expansion", "calibrated"],
)
def test_the_main_inputs_in_every_mode(model, vw):
    assert_rows(P | model | {"vw": vw}, list(P))


def test_a_thin_shell_whose_ripples_move_fast():
    assert_rows(P | {"vw": 0.81, "alpha": 0.013}, ["vw"], step=1e-5)


@pytest.mark.parametrize("model", ["shells", "calibrated"])
def test_every_other_number(model):
    others = {
        "r_star": 0.05,
        "g_star": 90,
        "g_s": 80,
        "dilution": 2,
        "cs2_sym": 0.32,
        "cs2_brk": 0.3,
        "lifetime": 0.3,
        "rate_curvature": 0.05,
        "turbulence_fraction": 0.3,
        "wall_fraction": 0.2,
        "sector_fraction": 0.5,
    }
    assert_rows(P | others | {"nucleation": "gaussian", "model": model}, list(others))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("inputs", "names"),
    [
        (P | {"vw": None, "alpha": 0.05, "psi": 0.9}, ["psi", "alpha"]),
        (CALIBRATED | {"vw": 0.4, "alpha": 0.1, "psi": 0.9}, ["vw", "psi"]),
        (CALIBRATED | {"vw": 0.4, "beta_over_h": None, "r_star": 0.05}, ["vw", "r_star"]),
        (P | {"alpha": None, "eos": eos(t_nucleation=90)}, ["vw", "t_star"]),
        (
            {"vw": 0.9, "action": ss.ActionTable(T, ACTION, delta_v=1e8), "g_star": 100},
            ["vw", "g_star", "dilution"],
        ),
        (
            {"vw": 0.5, "action": ss.ActionTable(T, ACTION), "eos": eos(), "model": "calibrated"},
            ["vw"],
        ),
    ],
    ids=["psi", "heating", "separation", "eos", "action", "action-and-eos"],
)
def test_inputs_that_stand_in_for_others(inputs, names):
    assert_rows(inputs, names)


@pytest.mark.parametrize("t_star", [1e-3, 0.1, 0.2, 100])
def test_the_temperature_moves_the_standard_models_degrees_of_freedom(t_star):
    assert_rows(P | {"t_star": t_star, "reheat": True, "wall_fraction": 0.3}, ["t_star"])


@pytest.mark.parametrize("side", [-1, 1])
def test_the_seam_between_the_fits_of_the_degrees_of_freedom_is_not_crossed(side):
    assert_rows(P | {"t_star": 0.12 * (1 + side * 1e-7)}, ["t_star"], side=side)


def test_inputs_that_were_left_out_take_the_values_that_were_used():
    s = ss.spectrum(**P | {"t_star": 0.1})
    f = around_peak(s)
    alpha, g_star, g_s, lifetime = s.log_derivatives(f, ["alpha", "g_star", "g_s", "lifetime"])
    np.testing.assert_array_equal(alpha, s.log_derivatives(f, "alpha")[0])
    assert_accurate(lifetime, difference(s, "lifetime", f))
    degrees = {"g_star": s.g_star, "g_s": s.g_s}
    assert_accurate(g_s, difference(s, "g_s", f, **degrees))
    assert_accurate(g_star - g_s, difference(s, "g_star", f, **degrees))


def test_the_other_rate_takes_the_place_of_the_one_that_was_given():
    s = ss.spectrum(**P)
    f, names = around_peak(s), ["vw", "r_star"]
    same = s.replace(beta_over_h=None, r_star=s.r_star)
    np.testing.assert_array_equal(s.log_derivatives(f, names), same.log_derivatives(f, names))


@pytest.mark.parametrize("inputs", [P, CALIBRATED], ids=["published", "calibrated"])
def test_the_speed_of_light_ends_the_range(inputs):
    assert_rows(inputs | {"vw": 1}, ["vw"], side=-1, step=2e-5)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("kink", ["sound", "jouguet"])
def test_a_change_of_mode_is_not_crossed(kink, side):
    speed = SOUND_SPEED if kink == "sound" else ss.profile(vw=0.9, alpha=0.2).v_jouguet
    assert_rows(P | {"vw": speed * (1 + side * 5e-5)}, ["vw"], side=side, step=1e-6)


def test_the_sound_speed_itself_has_the_derivative_of_its_mode():
    s = ss.spectrum(**CALIBRATED | {"vw": SOUND_SPEED})
    f, side = around_peak(s), -1 if s.profile.mode == "deflagration" else 1
    beside = s.replace(vw=SOUND_SPEED * (1 + side * 5e-6))
    assert_accurate(s.log_derivatives(f, "vw")[0], difference(beside, "vw", f, side))


def last_alpha(holds, low, high):
    for _ in range(25):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


@pytest.mark.parametrize("side", [-1, 1])
def test_the_energy_bound_is_not_crossed(side):
    def below_bound(alpha):
        return ss.profile(vw=0.9, alpha=alpha).mean_square_velocity < 0.75 * alpha

    alpha = last_alpha(below_bound, 0.2, 2) * (1 + side * 5e-5)
    assert_rows(P | {"alpha": alpha}, ["alpha"], side=side)


def test_the_edge_of_the_region_with_a_solution():
    slow = P | {"vw": 0.4}
    alpha = last_alpha(lambda a: ss.spectra(**slow | {"alpha": a}, detectors=()).ok, 0.3, 1.5)
    assert_rows(slow | {"alpha": alpha}, ["alpha"], side=-1)
    assert_rows(slow | {"alpha": alpha}, ["vw"], side=1)


def test_shapes_and_independence():
    s = ss.spectrum(**P)
    f = s.f_peak * np.geomspace(1e-3, 1e3, 6).reshape(2, 3)
    rows = s.log_derivatives(f, P)
    assert rows.shape == (4, 2, 3)
    assert s.log_derivatives(f, []).shape == (0, 2, 3)
    assert s.log_derivatives([], P).shape == (4, 0)
    for index in np.ndindex(f.shape):
        np.testing.assert_array_equal(s.log_derivatives(f[index], P), rows[:, index[0], index[1]])
    assert np.isfinite(s.log_derivatives([1e-300, 1e300], P)).all()
    assert not s.log_derivatives(f, "wall_fraction").any()


def test_pickles_bubbles_and_threads_give_the_same_numbers():
    s = ss.spectrum(**CALIBRATED)
    kept = ss.Bubble(vw=0.9, alpha=0.2, model="calibrated").spectrum(beta_over_h=30, t_star=100)
    with ThreadPoolExecutor(2) as pool:
        spectra = s, s, kept, pickle.loads(pickle.dumps(s))
        first, *others = pool.map(lambda one: one.log_derivatives(1e-3, "beta_over_h"), spectra)
    np.testing.assert_array_equal(others, [first] * 3)


@pytest.mark.parametrize(
    ("inputs", "names", "message"),
    [
        (P, "alfa", "did you mean alpha"),
        (P, "model", "not a number that describes"),
        (P, "rtol", "not a number that describes"),
        (P, [1], "must be a name"),
        (P, "psi", "give it a value"),
        (P, ["beta_over_h", "r_star"], "one follows from the other"),
        (P | {"vw": None, "alpha": 0.05, "psi": 0.9}, "vw", "follows from the other inputs"),
        (CALIBRATED, "lifetime", "give it a value"),
        (P | {"alpha": None, "eos": eos(t_nucleation=90)}, "alpha", "follows from"),
        (P | {"alpha": None, "eos": eos(t_nucleation=90)}, "cs2_brk", "cannot be varied about"),
        ({"vw": 1, "alpha": 0.1, "action": ss.ActionTable(T, ACTION)}, "t_star", "follows from"),
        ({"vw": 1, "alpha": 0.1, "action": ss.ActionTable(T, ACTION)}, "g_star", "follows from"),
    ],
)
def test_what_cannot_be_varied_is_refused(inputs, names, message):
    with pytest.raises(ss.InputError, match=message):
        ss.spectrum(**inputs).log_derivatives(1e-3, names)


def test_a_bad_frequency_is_refused():
    with pytest.raises(ss.InputError, match="f"):
        ss.spectrum(**P).log_derivatives([1e-3, 0], "t_star")


def test_rounding_noise_far_above_the_peak_is_not_amplified():
    s = ss.spectrum(vw=0.035, alpha=0.003, beta_over_h=10, t_star=100, model="calibrated")
    f = s.f_peak * np.geomspace(1e2, 1e4, 50)
    exact = np.log(s.replace(beta_over_h=11)(f) / s.replace(beta_over_h=10 / 1.1)(f)) / np.log(1.21)
    np.testing.assert_allclose(s.log_derivatives(f, "beta_over_h")[0], exact, atol=0.02)


def test_a_wall_speed_with_no_room_is_refused_with_both_reasons():
    s = ss.spectrum(**CALIBRATED | {"vw": 1, "alpha": 1e8})
    with pytest.raises(ss.InputError, match=r"below that, there is no steady bubble.*above it"):
        s.log_derivatives(s.f_peak, ["vw"])
    assert abs(s.log_derivatives(s.f_peak, ["alpha"])) < 1e-3  # The spectrum has saturated.
