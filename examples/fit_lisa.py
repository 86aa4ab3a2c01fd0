"""Fits vw and alpha to a mock LISA measurement, with the full calculation in the likelihood.

    pip install emcee
    python fit_lisa.py [STEPS] [--no-scatter] [--model shells]

The mock measurement is a spectrum plus Gaussian noise in each frequency bin. The rate and the
temperature are taken as known. The Fisher forecast for the same measurement is printed beside the
fit. The example uses the calibrated model; `--model shells` selects the published one, which is
the package's default.
"""

import argparse
from typing import Any

import emcee
import numpy as np
from numpy.typing import NDArray

import soundshell as ss

Array = NDArray[np.float64]

# Each of these arrays holds (vw, alpha).
TRUTH = np.array([0.9, 0.2])
LOWER, UPPER = np.array([0.6, 0.02]), np.array([1.0, 1.0])  # the limits of a flat prior

KNOWN: dict[str, Any] = {"beta_over_h": 100, "t_star": 100}
OBSERVING_SECONDS = 3 * 365.25 * 86400
CHANNELS = 2  # LISA's independent data streams
WALKERS = 12

BIN_EDGES = np.geomspace(1e-4, 1e-2, 41)  # Hz
FREQUENCIES = np.sqrt(BIN_EDGES[1:] * BIN_EDGES[:-1])


def measurement_errors(signal: Array) -> Array:
    """The standard deviation of h^2 Omega in each bin, from LISA's noise and the signal itself."""
    independent_samples = CHANNELS * OBSERVING_SECONDS * np.diff(BIN_EDGES)
    return (ss.Detector("lisa").noise(FREQUENCIES) + signal) / np.sqrt(independent_samples)


def log_posterior(points: Array, measured: Array, errors: Array, model: str) -> Array:
    """The log posterior of all walkers at once. Each row of `points` is one walker's position."""
    vw, alpha = points.T
    spectra = ss.spectra(vw=vw, alpha=alpha, **KNOWN, model=model, f=FREQUENCIES, detectors=())
    chi2 = (((spectra.h2omega.filled(0) - measured) / errors) ** 2).sum(axis=1)
    in_prior = np.all((points >= LOWER) & (points <= UPPER), axis=1)
    # `ok` is false where there is no spectrum, for example because no steady bubble exists.
    return np.where(spectra.ok & in_prior, -chi2 / 2, -np.inf)


def main(steps: int, model: str, scatter: bool) -> None:
    random = np.random.default_rng(1)
    truth = ss.spectrum(vw=TRUTH[0], alpha=TRUTH[1], **KNOWN, model=model)
    signal = truth(FREQUENCIES)
    errors = measurement_errors(signal)
    noise = errors * random.standard_normal(signal.size)
    measured = signal + noise if scatter else signal

    start = emcee.State(
        TRUTH + 0.005 * random.standard_normal((WALKERS, 2)),
        random_state=np.random.RandomState(2).get_state(),
    )
    sampler = emcee.EnsembleSampler(
        WALKERS, 2, log_posterior, args=[measured, errors, model], vectorize=True
    )
    sampler.run_mcmc(start, steps)
    chain = sampler.get_chain(discard=steps // 4, flat=True)

    fisher = truth.forecast(
        vary=["vw", "alpha"],
        foregrounds=False,
        nuisances=False,
        f_min=BIN_EDGES[0],
        f_max=BIN_EDGES[-1],
    )
    for (name, value), samples in zip(fisher.values.items(), chain.T, strict=True):
        low, median, high = np.percentile(samples, [16, 50, 84])
        print(
            f"{name} = {median:.4f} +{high - median:.4f} -{median - low:.4f}  "
            f"(true: {value}, Fisher: +-{fisher.sigma[name]:.4f})"
        )
    correlation = np.corrcoef(chain.T)[0, 1]
    print(f"correlation: {correlation:.3f}  (Fisher: {fisher.correlation[0, 1]:.3f})")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("steps", type=int, nargs="?", default=1000, help="steps of each walker")
    parser.add_argument("--no-scatter", action="store_true", help="add no noise to the mock")
    parser.add_argument("--model", choices=["calibrated", "shells"], default="calibrated")
    args = parser.parse_args()
    main(args.steps, args.model, scatter=not args.no_scatter)
