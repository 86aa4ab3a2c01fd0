"""Fits vw and alpha to a mock LISA measurement, with the full calculation in the likelihood.

    pip install emcee
    python fit_lisa.py [STEPS] [--no-scatter]

The mock is a spectrum plus Gaussian noise in frequency bins, with the variance that LISA's noise
and the signal itself leave after three years. beta/H and the temperature are taken as known.
The Fisher forecast for the same measurement is printed beside the fit.
"""

import argparse

import emcee
import numpy as np
from numpy.typing import NDArray

import soundshell as ss

TRUTH = np.array([0.9, 0.2])  # vw, alpha
KNOWN = {"beta_over_h": 100, "t_star": 100}
LOWER, UPPER = np.array([0.6, 0.02]), np.array([1.0, 1.0])  # a flat prior
SECONDS = 3 * 365.25 * 86400
CHANNELS = 2
WALKERS = 12

edges = np.geomspace(1e-4, 1e-2, 41)
f = np.sqrt(edges[1:] * edges[:-1])
truth = ss.spectrum(vw=TRUTH[0], alpha=TRUTH[1], **KNOWN)
signal = truth(f)
sigma = (ss.Detector("lisa").noise(f) + signal) / np.sqrt(CHANNELS * SECONDS * np.diff(edges))
random = np.random.default_rng(1)
noise = sigma * random.standard_normal(f.size)


def log_posterior(
    points: NDArray[np.float64], measured: NDArray[np.float64]
) -> NDArray[np.float64]:
    """For all walkers at once, on every core. A point with no steady bubble is excluded."""
    model = ss.spectra(vw=points[:, 0], alpha=points[:, 1], **KNOWN, f=f, detectors=())
    chi2 = (((model.h2omega.filled(0) - measured) / sigma) ** 2).sum(axis=1)
    allowed = model.ok & np.all((points >= LOWER) & (points <= UPPER), axis=1)
    return np.where(allowed, -chi2 / 2, -np.inf)


def main(steps: int, measured: NDArray[np.float64]) -> None:
    start = emcee.State(
        TRUTH + 0.005 * random.standard_normal((WALKERS, 2)),
        random_state=np.random.RandomState(2).get_state(),
    )
    sampler = emcee.EnsembleSampler(WALKERS, 2, log_posterior, args=[measured], vectorize=True)
    sampler.run_mcmc(start, steps)
    chain = sampler.get_chain(discard=steps // 4, flat=True)
    fisher = truth.forecast(
        vary=["vw", "alpha"], foregrounds=False, nuisances=False, f_min=edges[0], f_max=edges[-1]
    )
    for (name, value), samples in zip(fisher.values.items(), chain.T, strict=True):
        low, middle, high = np.percentile(samples, [16, 50, 84])
        print(
            f"{name} = {middle:.4f} +{high - middle:.4f} -{middle - low:.4f}  "
            f"(true: {value}, Fisher: +-{fisher.sigma[name]:.4f})"
        )
    print(
        f"correlation: {np.corrcoef(chain.T)[0, 1]:.3f}  (Fisher: {fisher.correlation[0, 1]:.3f})"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("steps", type=int, nargs="?", default=1000)
    parser.add_argument("--no-scatter", action="store_true", help="centre the mock on the truth")
    args = parser.parse_args()
    main(args.steps, signal if args.no_scatter else signal + noise)
