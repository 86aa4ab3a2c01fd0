import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import soundshell as ss

F = np.geomspace(1e-7, 10, 40)
EPOCHS = [
    {"beta_over_h": 100, "t_star": 100},
    {"r_star": 3, "t_star": 1, "g_star": 50, "dilution": 2},
    {"beta_over_h": 1e4, "t_star": 1e3, "lifetime": 0.1},
    {"beta_over_h": 30, "t_star": 100, "kernel": "resonant"},
    {"beta_over_h": 30, "t_star": 100, "rtol": 1e-4},
]


@pytest.mark.parametrize("vw", [0.3, 0.65, 0.95])
def test_a_bubble_gives_the_bits_of_spectrum_in_any_order(vw):
    expected = [ss.spectrum(vw=vw, alpha=0.2, **epoch)(F).tolist() for epoch in EPOCHS]
    for step in (1, -1):
        bubble = ss.Bubble(vw=vw, alpha=0.2)
        assert [bubble.spectrum(**epoch)(F).tolist() for epoch in EPOCHS[::step]] == expected[
            ::step
        ]
    bubble = ss.Bubble(vw=vw, alpha=0.2)
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda epoch: bubble.spectrum(**epoch)(F).tolist(), EPOCHS * 3)
        assert list(found) == expected * 3


def test_its_own_options_hold_unless_replaced():
    bubble = ss.Bubble(vw=0.9, alpha=0.2, kernel="resonant")
    assert bubble.spectrum(**EPOCHS[0]).inputs["kernel"] == "resonant"
    replaced = bubble.spectrum(**EPOCHS[0], kernel="full")
    assert replaced(1e-3) == ss.spectrum(vw=0.9, alpha=0.2, **EPOCHS[0])(1e-3)


def test_each_stage_takes_only_its_own_inputs():
    with pytest.raises(ss.InputError, match="t_star is an input of the stage 'epoch'"):
        ss.Bubble(vw=0.9, alpha=0.2, t_star=100)
    with pytest.raises(ss.InputError, match="vw is an input of the stage 'bubble'"):
        ss.Bubble(vw=0.9, alpha=0.2).spectrum(vw=0.8, **EPOCHS[0])
    with pytest.raises(ss.NoSolutionError):
        ss.Bubble(vw=0.1, alpha=2)


def test_it_is_immutable_and_pickles():
    bubble = ss.Bubble(vw=0.9, alpha=0.2, rtol=1e-2)
    with pytest.raises(AttributeError):
        bubble.vw = 0.5
    copy = pickle.loads(pickle.dumps(bubble))
    assert copy.inputs == bubble.inputs
    s = bubble.spectrum(**EPOCHS[0])
    assert copy.spectrum(**EPOCHS[0])(1e-3) == s(1e-3) == pickle.loads(pickle.dumps(s))(1e-3)


@pytest.mark.parametrize("threads", [1, 3])
def test_points_that_share_a_bubble_keep_their_bits_and_places(threads):
    vw = np.tile([0.9, 0.1, np.nan, 0.95], 6)
    rate = np.geomspace(3, 1e4, vw.size)
    found = ss.spectra(vw=vw, alpha=0.6, beta_over_h=rate, t_star=100, f=F, threads=threads)
    assert list(found.status) == ["ok", "no_solution", "invalid", "ok"] * 6
    for i in np.flatnonzero(found.ok):
        alone = ss.spectrum(vw=vw[i], alpha=0.6, beta_over_h=rate[i], t_star=100)
        assert found.h2omega[i].tolist() == alone(F).tolist()
