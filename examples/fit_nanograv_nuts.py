"""Fits a transition to NANOGrav's 15-year free spectrum with NumPyro's No-U-Turn Sampler (NUTS).

    pip install numpyro
    python fit_nanograv_nuts.py FOLDER [SAMPLES]

It samples the posterior of fit_nanograv.py, which must be in the same folder, and takes the priors
and the report from there. The error band is a fourth parameter here, whereas that example
integrates over it. The data and the fitted spectra are drawn in nanograv_nuts.png.
"""

import argparse
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from fit_nanograv import LOWER, UPPER, Array, inputs, report, starting_points
from numpyro import distributions, infer

import soundshell as ss
import soundshell.jax

numpyro.enable_x64()

# The tabulated densities are noisy, and their noise would force NUTS to take tiny steps. They are
# therefore smoothed over this range of log10 rho, which is well below the width of any bin.
WIDTH = 0.05


@partial(jax.jit, static_argnames="data")
def log_likelihood(data: ss.PulsarData, point: jax.Array, band: jax.Array) -> jax.Array:
    signal = soundshell.jax.log_h2omega(data.f, **inputs(point), model="calibrated", band=band)
    return soundshell.jax.pulsar_log_likelihood(data, signal, width=WIDTH)


def shear(point: Any) -> jax.Array:
    """What is added to a point to give the coordinates in which the chain moves.

    The posterior has a narrow, curved tail toward high rates and low temperatures, which NUTS
    seldom enters. A shift of the temperature that depends on the rate straightens it. That keeps
    the prior flat, and only moves its limits on the temperature, where the posterior is negligible.
    """
    return jnp.array([0, jnp.log10(1 + 10 ** (2 * point[2]) / 100), 0])


def model(data: ss.PulsarData) -> None:
    sheared = numpyro.sample("sheared", distributions.Uniform(LOWER, UPPER).to_event())
    point = numpyro.deterministic("point", sheared - shear(sheared))
    band = numpyro.sample("band", distributions.Normal())
    numpyro.factor("pulsars", log_likelihood(data, point, band))


def sample(data: ss.PulsarData, samples: int, seed: int = 1) -> Array:
    """The points of one chain, after a warm-up that is a fifth as long."""
    first = starting_points(data, "calibrated", 1)[0]
    start = {"sheared": first + shear(first), "band": 0.0}
    kernel = infer.NUTS(
        lambda: model(data),
        dense_mass=True,  # The parameters are strongly correlated.
        target_accept_prob=0.9,
        max_tree_depth=6,
        init_strategy=infer.init_to_value(values=start),
    )
    chain = infer.MCMC(kernel, num_warmup=max(samples // 5, 1), num_samples=samples)
    chain.run(jax.random.key(seed), extra_fields=["num_steps"])
    extra = chain.get_extra_fields()
    print(f"{extra['num_steps'].sum()} gradients, {extra['diverging'].sum()} divergences")
    return np.asarray(chain.get_samples()["point"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", help="it holds freqs.npy, log10rhogrid.npy and density.npy")
    parser.add_argument("samples", type=int, nargs="?", default=1000, help="the chain's length")
    args = parser.parse_args()
    try:
        pulsars = ss.PulsarData(args.folder, bins=14)
        report(pulsars, sample(pulsars, args.samples), "calibrated", "nanograv_nuts.png")
    except ss.InputError as error:
        parser.error(str(error))
