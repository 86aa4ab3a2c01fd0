import subprocess
import sys

import numpy as np
import pytest

import soundshell as ss

jax = pytest.importorskip("jax")
sj = pytest.importorskip("soundshell.jax")
jnp = jax.numpy

F = np.geomspace(1e-4, 0.1, 5)
# Single precision holds these exactly.
P = {"vw": 0.875, "alpha": 0.25, "beta_over_h": 100.0, "t_star": 100.0}


@pytest.fixture(params=[np.float32, np.float64])
def dtype(request):
    previous = jax.config.jax_enable_x64
    jax.config.update("jax_enable_x64", request.param is np.float64)
    yield request.param
    jax.config.update("jax_enable_x64", previous)


@pytest.mark.slow
def test_values_and_both_modes_of_differentiation(dtype):
    def both_modes(f, inputs):
        def h2omega(inputs):
            return sj.h2omega(f, **inputs)

        by_f = jax.vmap(jax.grad(lambda one: sj.log_h2omega(one, **inputs)))(f)
        return h2omega(inputs), jax.jacfwd(h2omega)(inputs), jax.jacrev(h2omega)(inputs), by_f

    value, forward, reverse, by_f = jax.jit(both_modes)(F, P)
    s, rtol = ss.spectrum(**P), 2e-5 if dtype is np.float32 else 1e-12
    assert value.dtype == dtype
    np.testing.assert_allclose(value, s(F), rtol)
    for name, row in zip(P, s.log_derivatives(F, P), strict=True):
        for jacobian in (forward, reverse):
            np.testing.assert_allclose(jacobian[name] * P[name] / s(F), row, rtol, rtol)
    precise = s.replace(rtol=2e-5)
    slope = np.log(precise(F * np.exp(1e-5)) / precise(F * np.exp(-1e-5))) / 2e-5
    np.testing.assert_allclose(by_f * F, slope, 1e-3, 1e-3)


def test_nested_vmap_and_arrays_agree_with_spectra():
    vw, rate, f = np.array([0.25, 0.875]), np.array([32.0, 64.0, 128.0]), np.stack([F, 2 * F])

    def one(vw, rate, f):
        return sj.log_h2omega(f, vw=vw, alpha=0.1, beta_over_h=rate, t_star=[50, 100])

    nested = jax.jit(jax.vmap(jax.vmap(one, (None, 0, None)), (0, None, 1)))(vw, rate, f.T)
    many = ss.spectra(
        vw=vw[:, None, None], alpha=0.1, beta_over_h=rate[:, None], t_star=[50, 100], f=f
    ).h2omega
    np.testing.assert_allclose(nested, np.log([many[i, :, :, i] for i in (0, 1)]), atol=1e-5)


def test_only_the_perturbed_inputs_are_differenced(monkeypatch):
    asked, call = set(), sj._spectrum._Callback.__call__
    monkeypatch.setattr(
        sj._spectrum._Callback, "__call__", lambda self, *x: asked.add(self.by) or call(self, *x)
    )
    jax.jit(jax.grad(lambda t, others: sj.log_h2omega(1e-3, **others | {"t_star": t})))(90.0, P)
    assert asked == {("t_star",)}


@pytest.mark.slow
def test_a_point_without_a_spectrum_is_rejected_with_zero_gradients():
    def log_likelihood(vw, alpha):
        signal = sj.h2omega(F, vw=vw, alpha=alpha, beta_over_h=100, t_star=100)
        return -jnp.sum((signal / 1e-12 - 1) ** 2)

    vw = jnp.array([0.9, 0.1, 1.1, 0, jnp.nan, 0.9])
    alpha = jnp.array([0.2, 5, 0.2, 0.2, 0.2, -1])
    values, gradients = jax.jit(jax.vmap(jax.value_and_grad(log_likelihood, (0, 1))))(vw, alpha)
    assert np.isfinite(values[0]) and (values[1:] == -np.inf).all()
    for gradient in gradients:
        assert gradient[0] != 0 and np.isfinite(gradient[0]) and not gradient[1:].any()
    value, tangent = jax.jvp(lambda vw: sj.h2omega(F, **P | {"vw": vw}), (2.0,), (1.0,))
    assert (value == np.inf).all() and not tangent.any()


def test_the_logarithm_outlasts_single_precision():
    faint = P | {"alpha": 1e-12}
    assert sj.h2omega(1e-3, **faint) == 0
    assert sj.log_h2omega(1e-3, **faint) == pytest.approx(np.log(ss.spectrum(**faint)(1e-3)))


def test_the_band():
    inputs = P | {"vw": 0.375, "model": "calibrated"}
    s = ss.spectrum(**inputs)
    low, high = s.band(F)
    found = sj.h2omega(F, **inputs, band=[-2, 0, 1])
    np.testing.assert_allclose(found, [low, s(F), np.sqrt(s(F) * high)], 1e-5)

    def lower_edge(band, alpha):
        return sj.log_h2omega(F, **inputs | {"alpha": alpha}, band=band)

    by_band, by_alpha = jax.jit(jax.jacfwd(lower_edge, (0, 1)))(-2.0, 0.25)
    np.testing.assert_allclose(by_band, np.log(s(F) / low) / 2, 1e-5)
    up, down = (s.replace(alpha=0.25 + step).band(F)[0] for step in (1e-4, -1e-4))
    np.testing.assert_allclose(by_alpha, np.log(up / down) / 2e-4, 1e-3, 1e-3)


def test_an_input_that_is_zero_has_a_derivative():
    inputs = P | {"expansion": False, "model": "calibrated"}
    found = jax.grad(lambda x: sj.log_h2omega(3e-3, **inputs, wall_fraction=x))(0.0)
    s = ss.spectrum(**inputs)
    assert found == pytest.approx(
        np.log(s.replace(wall_fraction=1e-6)(3e-3) / s(3e-3)) / 1e-6, 1e-3
    )


def test_a_table_is_a_constant():
    t = np.linspace(40, 99, 100)
    inputs = {"action": ss.ActionTable(t, 20 + 12 / (1 - t / 100) ** 2), "alpha": 0.1}
    found = jax.jit(lambda vw: sj.h2omega(F, vw=vw, **inputs))(1)
    np.testing.assert_allclose(found, ss.spectrum(vw=1, **inputs)(F), 1e-5)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"alfa": 1}, "did you mean alpha"),
        ({"model": "best"}, "calibrated"),
        ({"t_star": None}, "t_star is missing"),
        ({"alpha": "1"}, "real numbers"),
        ({"rtol": 5}, "rtol"),
        ({"g_s": 100}, "g_star is missing"),
        ({"nucleation": "gaussian"}, "rate_curvature is missing"),
        ({"heating": True}, "no heating"),
        ({"psi": 0.9}, "either psi or vw"),
        ({"band": 1}, "no error band"),
        ({"alpha": [1, 2], "t_star": [1, 2, 3]}, "do not broadcast"),
        ({"f": -1}, "above 0"),
        ({"f": 1e-50}, "above 0 in float32"),
    ],
)
def test_a_mistake_in_the_call_is_raised_while_tracing(mistake, message):
    with pytest.raises(ss.InputError, match=message):
        jax.eval_shape(lambda vw: sj.h2omega(**{"f": F} | P | {"vw": vw} | mistake), 0.9)


def test_a_bad_frequency_in_a_jax_array_is_refused():
    with pytest.raises(ss.InputError, match="above 0"):
        sj.h2omega(jax.device_put(np.fft.rfftfreq(4)), **P)


def test_a_traced_setting_and_a_second_derivative_are_refused():
    with pytest.raises(ss.InputError, match="static_argnames"):
        jax.jit(sj.h2omega)(F, **P, expansion=True)
    with pytest.raises(NotImplementedError, match="first derivatives only"):
        jax.eval_shape(jax.hessian(lambda vw: sj.h2omega(1e-3, **P | {"vw": vw})), 0.9)


def test_jax_is_optional():
    program = (
        "import sys, soundshell; assert 'jax' not in sys.modules; sys.modules['jax'] = None\n"
        "import soundshell.jax"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "pip install 'soundshell[jax]'" in result.stderr.splitlines()[-1]
