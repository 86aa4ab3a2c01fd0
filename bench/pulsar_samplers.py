"""Compares the posteriors of the emcee and the NUTS example with a direct sum over a grid.

    python bench/pulsar_samplers.py FOLDER [--steps 5000] [--samples 3000] [--keep DIRECTORY]

It prints the table of docs/validation/observables.md. With --keep, each chain is saved in that
directory, and is read from there if it already exists.
"""

import argparse
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

import soundshell as ss

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))
import fit_nanograv
import fit_nanograv_nuts
from fit_nanograv import Array

PERCENTILES = (16, 50, 84)
BATCHES = 10
# The edges of the grid's cells, over the part of the prior that NANOGrav's data allow.
EDGES = np.linspace(-0.6, 1, 21), np.linspace(-2.6, -0.2, 97), np.linspace(0.5, 2.1, 41)


def percentiles(chain: Array) -> tuple[Array, Array]:
    """The percentiles of each parameter, and their errors from consecutive batches of the chain."""
    batches = [np.percentile(part, PERCENTILES, axis=0) for part in np.array_split(chain, BATCHES)]
    errors = np.std(batches, axis=0, ddof=1) / np.sqrt(BATCHES)
    return np.percentile(chain, PERCENTILES, axis=0), errors


def on_grid(data: ss.PulsarData) -> Array:
    """The percentiles of each parameter, from the posterior at the centres of the cells."""
    centres = np.stack(np.meshgrid(*[(x[1:] + x[:-1]) / 2 for x in EDGES], indexing="ij"), axis=-1)
    logs = np.array(
        [fit_nanograv.log_posterior(x.reshape(-1, 3), data, "calibrated") for x in centres]
    )
    weights = np.exp(logs - logs.max()).reshape(centres.shape[:3])
    found = []
    for axis, edges in enumerate(EDGES):
        marginal = np.moveaxis(weights, axis, 0).sum(axis=(1, 2))
        below = 100 * np.append(0, marginal.cumsum()) / marginal.sum()
        found.append(np.interp(PERCENTILES, below, edges))
    return np.transpose(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder")
    parser.add_argument("--steps", type=int, default=5000, help="of each of emcee's walkers")
    parser.add_argument("--samples", type=int, default=3000, help="of NUTS")
    parser.add_argument("--keep", type=Path)
    args = parser.parse_args()
    data, found = ss.PulsarData(args.folder), []
    runs = {f"emcee_{args.steps}": partial(fit_nanograv.sample, data, args.steps)}
    for seed in (1, 2):
        runs[f"nuts_{args.samples}_{seed}"] = partial(
            fit_nanograv_nuts.sample, data, args.samples, seed
        )
    for run, sample in runs.items():
        path = args.keep and args.keep / f"{run}.npy"
        if path and path.exists():
            chain = np.load(path)
        else:
            start = time.process_time()
            chain = sample()
            print(f"{run}: {time.process_time() - start:.0f} s of processor time")
            if path:
                np.save(path, chain)
        found.append(percentiles(chain))

    exact = on_grid(data)
    print("| parameter | percentile | grid | emcee | NUTS, seed 1 | NUTS, seed 2 |")
    for j, name in enumerate(fit_nanograv.NAMES):
        for i, percentile in enumerate(PERCENTILES):
            cells = " | ".join(f"{value[i, j]:.3f} ± {error[i, j]:.3f}" for value, error in found)
            print(f"| log10 {name} | {percentile} | {exact[i, j]:.3f} | {cells} |")


if __name__ == "__main__":
    main()
