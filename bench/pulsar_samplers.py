"""Compares the posteriors of the emcee and the NUTS example, within their Monte Carlo errors.

    python bench/pulsar_samplers.py FOLDER [--steps 5000] [--samples 3000] [--keep DIRECTORY]

It prints the table of docs/validation/observables.md. With --keep, each chain is saved in that
directory, and is read from there if it already exists.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

import soundshell as ss

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))
import fit_nanograv
import fit_nanograv_nuts
from fit_nanograv import Array

PERCENTILES = (16, 50, 84)
BATCHES = 10


def percentiles(chain: Array) -> tuple[Array, Array]:
    """The percentiles of each parameter, and their errors from consecutive batches of the chain."""
    batches = [np.percentile(part, PERCENTILES, axis=0) for part in np.array_split(chain, BATCHES)]
    errors = np.std(batches, axis=0, ddof=1) / np.sqrt(BATCHES)
    return np.percentile(chain, PERCENTILES, axis=0), errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder")
    parser.add_argument("--steps", type=int, default=5000, help="of each of emcee's walkers")
    parser.add_argument("--samples", type=int, default=3000, help="of NUTS")
    parser.add_argument("--keep", type=Path)
    args = parser.parse_args()
    data, found = ss.PulsarData(args.folder), []
    for example, length in ((fit_nanograv, args.steps), (fit_nanograv_nuts, args.samples)):
        path = args.keep and args.keep / f"{example.__name__}_{length}.npy"
        if path and path.exists():
            chain = np.load(path)
        else:
            start = time.process_time()
            chain = example.sample(data, length)
            print(f"{example.__name__}: {time.process_time() - start:.0f} s of processor time")
            if path:
                np.save(path, chain)
        found.append(percentiles(chain))

    (first, first_error), (second, second_error) = found
    pulls = (second - first) / np.hypot(first_error, second_error)
    print("| parameter | percentile | emcee | NUTS | difference over its error |")
    for j, name in enumerate(fit_nanograv.NAMES):
        for i, percentile in enumerate(PERCENTILES):
            cells = " | ".join(f"{value[i, j]:.3f} ± {error[i, j]:.3f}" for value, error in found)
            print(f"| log10 {name} | {percentile} | {cells} | {pulls[i, j]:+.1f} |")


if __name__ == "__main__":
    main()
