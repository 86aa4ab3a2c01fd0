"""Fits a transition to NANOGrav's 15-year free spectrum, with the full calculation at every step.

    pip install emcee
    python fit_nanograv.py FOLDER [STEPS]

FOLDER holds the free spectrum in ceffyl's form (docs/pulsars.md says where to get it). The wall
moves at the speed of light, where every strength has a steady bubble. The data and the fitted
spectra are drawn in nanograv.png.
"""

import argparse

import emcee
import numpy as np
from numpy.typing import NDArray

import soundshell as ss

NAMES = ("alpha", "t_star", "r_star")  # t_star is in GeV
LOWER, UPPER = np.array([-2, -4, -3]), np.array([1, 4, 0])  # a flat prior in log10 of each
WALKERS = 24


def spectra(points: NDArray[np.float64], f: NDArray[np.float64]) -> NDArray[np.float64]:
    """A row of h^2 Omega for each point, computed on every core."""
    alpha, t_star, r_star = 10.0**points.T
    many = ss.spectra(vw=1, alpha=alpha, t_star=t_star, r_star=r_star, f=f, detectors=())
    return many.h2omega.filled(0)


def log_posterior(points: NDArray[np.float64], data: ss.PulsarData) -> NDArray[np.float64]:
    inside = np.all((points >= LOWER) & (points <= UPPER), axis=1)
    result = np.full(len(points), -np.inf)
    if inside.any():
        result[inside] = data.log_likelihood(spectra(points[inside], data.f))
    return result


def main(data: ss.PulsarData, steps: int) -> None:
    # Most of the prior is too faint to see, and flat. The walkers start from its best draws.
    random = np.random.default_rng(1)
    draws = random.uniform(LOWER, UPPER, (max(WALKERS, min(steps, 1000)), len(NAMES)))
    start = draws[np.argsort(-log_posterior(draws, data))[:WALKERS]]
    sampler = emcee.EnsembleSampler(WALKERS, len(NAMES), log_posterior, args=[data], vectorize=True)
    sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(2).get_state()), steps)
    chain = sampler.get_chain(discard=steps // 3, flat=True)
    ln_l = sampler.get_log_prob(discard=steps // 3, flat=True)

    for name, samples in zip(NAMES, chain.T, strict=True):
        low, middle, high = np.percentile(samples, [16, 50, 84])
        print(f"log10 {name} = {middle:.2f} +{high - middle:.2f} -{middle - low:.2f}")
    binaries = data.log_likelihood(ss.strain_power_law)
    print(f"best ln L: {ln_l.max():.2f}; supermassive binaries alone: {binaries:.2f}")
    alpha, t_star, r_star = 10.0 ** chain[ln_l.argmax()]
    for warning in ss.spectrum(vw=1, alpha=alpha, t_star=t_star, r_star=r_star).warnings:
        print(f"warning at the best point: {warning.message}")

    figure = data.plot()
    ax, f = figure.axes[0], np.geomspace(*data.limits[0], 100)
    low, middle, high = np.percentile(spectra(random.choice(chain, 200), f), [5, 50, 95], axis=0)
    ax.fill_between(f, low, high, color=ss.plots.COLORS["blue"], alpha=0.3, lw=0)
    ax.plot(f, middle, color=ss.plots.COLORS["blue"], label="sound shells: median and 90%")
    ax.legend(loc="upper left", edgecolor="none")
    ss.plots.save(figure, "nanograv.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", help="it has freqs.npy, log10rhogrid.npy and density.npy")
    parser.add_argument("steps", type=int, nargs="?", default=1000)
    args = parser.parse_args()
    try:
        main(ss.PulsarData(args.folder, bins=14), args.steps)
    except ss.InputError as error:
        parser.error(str(error))
