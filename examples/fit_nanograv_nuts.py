"""Fits a transition to NANOGrav's 15-year free spectrum with NumPyro's No-U-Turn Sampler (NUTS).

    pip install numpyro
    python fit_nanograv_nuts.py FOLDER [SAMPLES]

It samples the posterior of fit_nanograv.py, which must be in the same folder, and takes the priors
and the report from there. The error band is a fourth parameter here, whereas that example
integrates over it. The data and the fitted spectra are drawn in nanograv_nuts.png.
"""

import argparse
from functools import partial

import jax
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


def model(data: ss.PulsarData) -> None:
    point = numpyro.sample("point", distributions.Uniform(LOWER, UPPER).to_event())
    band = numpyro.sample("band", distributions.Normal())
    numpyro.factor("pulsars", log_likelihood(data, point, band))


def sample(data: ss.PulsarData, samples: int) -> Array:
    """The points of one chain, after a warm-up that is a fifth as long."""
    start = {"point": starting_points(data, "calibrated", 1)[0], "band": 0.0}
    kernel = infer.NUTS(
        lambda: model(data),
        dense_mass=True,  # The temperature and the rate are strongly correlated.
        max_tree_depth=6,
        init_strategy=infer.init_to_value(values=start),
    )
    chain = infer.MCMC(kernel, num_warmup=max(samples // 5, 1), num_samples=samples)
    chain.run(jax.random.key(1), extra_fields=["num_steps"])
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
