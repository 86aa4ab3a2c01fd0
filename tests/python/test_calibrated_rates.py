"""The calibrated model with heating and expansion, where every rate has a history of its own."""

import numpy as np
import pytest

import soundshell as ss

F = np.geomspace(1e-5, 1e-2, 20)
BUBBLES = [(0.05, 0.01), (0.65, 0.1), (1, 1e4)]


def two_bursts(gap, depth):
    t = np.linspace(20, 100, 400)
    early = depth + 2 * (t - 90) ** 2
    late = np.maximum(140 + 8 * (t - 90 + gap), 20)
    return ss.ActionTable(t, -np.logaddexp(-early, -late))


@pytest.mark.parametrize(("vw", "alpha"), BUBBLES)
def test_a_kept_bubble_gives_identical_results_in_any_order(vw, alpha):
    inputs = {"vw": vw, "alpha": alpha, "model": "calibrated"}
    rates = [{"beta_over_h": 5}, {"beta_over_h": 1000}, {"r_star": 0.02}, {"beta_over_h": 20}]
    rates += [{"beta_over_h": 50, "rtol": 1e-4}, {"beta_over_h": 50, "expansion": False}]
    for order in (rates, rates[::-1]):
        bubble = ss.Bubble(**inputs)
        for rate in order:
            kept, new = (
                bubble.spectrum(**rate, t_star=100),
                ss.spectrum(**inputs, **rate, t_star=100),
            )
            assert np.array_equal(kept(F), new(F))
            assert np.array_equal(kept.band(F), new.band(F))


# A step of 1e-6 in the spectrum would change a derivative by 1e-3. It gives a fourth difference of
# 3e-6, whereas that of a smooth function is negligible here.
@pytest.mark.parametrize(("vw", "alpha"), BUBBLES)
def test_the_spectrum_is_smooth_in_the_rate(vw, alpha):
    bubble = ss.Bubble(vw=vw, alpha=alpha, model="calibrated")
    rates = np.geomspace(12, 40, 300)
    logs = [np.log(bubble.spectrum(beta_over_h=b, t_star=100)(F * b / 100)) for b in rates]
    assert np.abs(np.diff(logs, 4, axis=0)).max() < 3e-6


@pytest.mark.parametrize("vw", [1e-3, 0.02])
def test_slow_walls_keep_the_tolerance_with_expansion(vw):
    inputs = {"vw": vw, "alpha": 1e-4, "r_star": vw / 10, "model": "calibrated"}
    z = np.geomspace(1e-3, 300, 40)
    assert ss.free(z, **inputs).omega == pytest.approx(
        ss.free(z, **inputs, rtol=1e-5).omega, rel=1e-3, abs=0
    )


def test_unresolved_bursts_of_nucleation_are_reported():
    inputs = {"vw": 0.95, "alpha": 0.05, "model": "calibrated"}

    def says_so(table):
        warnings = ss.spectrum(**inputs, action=table).warnings
        return any("two separate bursts" in warning.message for warning in warnings)

    assert says_so(two_bursts(10, 143))
    assert not says_so(two_bursts(10, 134))  # The first burst completes the transition.
    with pytest.raises(ss.ConvergenceError, match="cannot resolve this action table"):
        ss.spectrum(**inputs, action=two_bursts(40, 152))
