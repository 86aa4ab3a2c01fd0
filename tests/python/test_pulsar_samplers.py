"""The pulsar likelihood as a JAX function, and the example fits to data with a known signal."""

import os
import re
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from conftest import ROOT

import soundshell as ss

F, GRID = np.arange(1, 15) * 2e-9, np.linspace(-12, -4, 801)
BEST = F.size * np.log(0.01)


@pytest.fixture(scope="module")
def truth():
    return ss.spectrum(vw=1, alpha=2, t_star=0.1, beta_over_h=10, model="calibrated")(F)


@pytest.fixture(scope="module")
def data(truth):
    flat = ss.PulsarData.from_arrays(F, GRID, np.zeros((F.size, GRID.size)))
    ln_density = -(np.log10(flat.h2omega / truth[:, None]) ** 2) / (2 * 0.5**2)
    return ss.PulsarData.from_arrays(F, GRID, ln_density)


@pytest.mark.slow
def test_the_jax_likelihood_and_its_derivatives(data, truth):
    jax = pytest.importorskip("jax")
    from soundshell.jax import pulsar_log_likelihood

    def likelihood(logs):
        return pulsar_log_likelihood(data, logs, width=0.02)

    # The rows are a signal, no signal at all, and the two forms of a point with no spectrum.
    offsets = np.linspace(-1, 2, F.size)
    logs = np.log(truth) + np.array(
        [offsets, *(np.full(F.size, x) for x in (-np.inf, np.inf, np.nan))]
    )
    values, gradients = jax.jit(jax.vmap(jax.value_and_grad(likelihood)))(logs)
    expected = data.log_likelihood(np.exp(logs[:2]), smooth=True, width=0.02)
    np.testing.assert_allclose(values, [*expected, -np.inf, -np.inf], rtol=1e-5)
    np.testing.assert_allclose(gradients[0], -offsets / (0.5 * np.log(10)) ** 2, atol=1e-4)
    np.testing.assert_allclose(gradients[1:], 0, atol=1e-6)
    np.testing.assert_allclose(jax.jit(jax.jacfwd(likelihood))(logs[0]), gradients[0], rtol=1e-5)
    with pytest.raises(ss.InputError, match="14 frequencies"):
        jax.jit(likelihood)(logs[0, :3])
    with pytest.raises(NotImplementedError, match="first derivatives only"):
        jax.eval_shape(jax.hessian(likelihood), logs[0])
    with pytest.raises(ss.InputError, match="width"):
        pulsar_log_likelihood(data, logs[0], width=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "needs", "length"), [("nanograv", "emcee", 15), ("nanograv_nuts", "numpyro", 20)]
)
def test_an_example_finds_the_signal(name, needs, length, data, tmp_path):
    if not find_spec(needs):
        pytest.skip(f"{needs} is not installed")
    for stem, array in (("freqs", F), ("log10rhogrid", GRID), ("density", data.ln_density[None])):
        np.save(tmp_path / stem, array)
    command = [sys.executable, ROOT / "examples" / f"fit_{name}.py", ".", str(length)]
    env = os.environ | {"JAX_DISABLE_MOST_OPTIMIZATIONS": "1"}  # Compiling takes most of the time.
    done = subprocess.run(
        command, cwd=tmp_path, env=env, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    assert float(re.search(r"best ln L: (-[\d.]+)", done.stdout)[1]) > BEST - 3
    above, below = map(float, re.search(r"t_star = \S+ \+(\S+) -(\S+)", done.stdout).groups())
    assert above + below > 0, "the chain never moved"
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
