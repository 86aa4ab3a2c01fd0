"""Fits a transition to NANOGrav's 15-year free spectrum, with the full calculation at every step.

    pip install emcee
    python fit_nanograv.py FOLDER [STEPS] [--model shells]

FOLDER holds the data in the format of ceffyl; docs/how-to/pulsars.md says where to get them. The
walls move at the speed of light, so that a steady bubble exists for every strength. The data and
the fitted spectra are drawn in nanograv.png.

The example uses the calibrated model with its defaults, and marginalises over its error band.
`--model shells` selects the published model, which has no band. fit_nanograv_nuts.py samples the
same posterior with gradients.
"""

import argparse
from typing import Any

import numpy as np
from numpy.typing import NDArray

import soundshell as ss

Array = NDArray[np.float64]

# A point holds log10 of these inputs, with t_star in GeV. The prior is flat in the logarithms.
# Below beta/H of about 3, a strong transition is too slow to be sure of completing.
NAMES = ("alpha", "t_star", "beta_over_h")
LOWER, UPPER = np.array([-2, -4, 0.5]), np.array([1, 4, 3])
VW = 1
WALKERS = 16


def inputs(points: Any) -> dict[str, Any]:
    """The keywords of `spectrum` at one point, or of `spectra` at several."""
    return {"vw": VW, **dict(zip(NAMES, 10.0**points.T, strict=True))}


def log_posterior(points: Array, data: ss.PulsarData, model: str) -> Array:
    """The log posterior of many points at once. A point with no spectrum is rejected."""
    result = np.full(len(points), -np.inf)
    in_prior = np.flatnonzero(np.all((points >= LOWER) & (points <= UPPER), axis=1))
    many = ss.spectra(**inputs(points[in_prior]), model=model, f=data.f, detectors=())
    signal, *edges = (x.data[many.ok] for x in (many.h2omega, many.h2omega_low, many.h2omega_high))
    band = tuple(edges) if model == "calibrated" else False
    result[in_prior[many.ok]] = data.log_likelihood(signal, band=band)
    return result


def starting_points(data: ss.PulsarData, model: str, count: int) -> Array:
    """Points near the best of many draws from the prior, beginning with that one.

    Over most of the prior the signal is too weak to matter, and the likelihood is only noise.
    """
    draws = np.random.default_rng(1).uniform(LOWER, UPPER, (300, len(NAMES)))
    best = draws[np.argsort(-log_posterior(draws, data, model))[:count]]
    return best[0] + 0.2 * (best - best[0])


def sample(data: ss.PulsarData, steps: int, model: str = "calibrated") -> Array:
    """The points of all walkers, step by step, without the first fifth of the steps."""
    import emcee

    moves = [(emcee.moves.DEMove(), 0.7), (emcee.moves.StretchMove(), 0.3)]
    sampler = emcee.EnsembleSampler(
        WALKERS, len(NAMES), log_posterior, moves=moves, args=[data, model], vectorize=True
    )
    seed = np.random.RandomState(2).get_state()
    sampler.run_mcmc(emcee.State(starting_points(data, model, WALKERS), random_state=seed), steps)
    return sampler.get_chain(discard=steps // 5, flat=True)


def report(data: ss.PulsarData, chain: Array, model: str, figure_name: str) -> None:
    """Prints the intervals, compares the best point with binaries, and draws the spectra."""
    for name, samples in zip(NAMES, chain.T, strict=True):
        low, median, high = np.percentile(samples, [16, 50, 84])
        print(f"log10 {name} = {median:.2f} +{high - median:.2f} -{median - low:.2f}")

    points = chain[:: -(-len(chain) // 200)]
    best_point = points[log_posterior(points, data, model).argmax()]
    best = ss.spectrum(**inputs(best_point), model=model)
    found = data.compare(best, band=best.has_band)
    print(f"best ln L: {found.transition:.2f}; supermassive binaries alone: {found.binaries:.2f}")
    for warning in best.warnings:
        print(f"warning at the best point: {warning.message}")

    figure = data.plot()
    ax = figure.axes[0]
    f = np.geomspace(*ax.get_xlim(), 100)
    many = ss.spectra(**inputs(points), model=model, f=f, detectors=())
    low, median, high = np.percentile(many.h2omega.filled(0), [5, 50, 95], axis=0)
    ax.fill_between(f, low, high, color=ss.plots.COLORS["blue"], alpha=0.3, lw=0)
    ax.plot(f, median, color=ss.plots.COLORS["blue"], label="fit: median and 90%")
    ax.legend(loc="upper left", edgecolor="none")
    ss.plots.save(figure, figure_name)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", help="it holds freqs.npy, log10rhogrid.npy and density.npy")
    parser.add_argument("steps", type=int, nargs="?", default=1000, help="steps of each walker")
    parser.add_argument("--model", choices=["calibrated", "shells"], default="calibrated")
    args = parser.parse_args()
    try:
        pulsars = ss.PulsarData(args.folder, bins=14)
        report(pulsars, sample(pulsars, args.steps, args.model), args.model, "nanograv.png")
    except ss.InputError as error:
        parser.error(str(error))
