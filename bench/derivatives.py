"""Measures the accuracy and the cost of Spectrum.log_derivatives.

    python bench/derivatives.py [POINTS]

Each class of transition has POINTS random points (default: 20), at the default rtol. The reference
is the median of three central differences of whole spectra at rtol = 1e-5, so that one step across
a change of grid does not matter. An error is divided by max(1, |derivative|), and the largest over
200 wavenumbers, from k R = 0.003 to 300, is kept. A cost is CPU time, as a multiple of that
of one new spectrum at the same frequencies.
"""

import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import soundshell as ss

NAMES = ("vw", "alpha", "beta_over_h", "t_star")
Z = np.geomspace(0.003, 300, 200)  # k R_*
HIGHEST_SIMULATED_Z = 11
STEPS = (2e-5, 5e-5, 1e-4)
TEMPERATURES = np.linspace(40, 99, 100)
ACTION = ss.ActionTable(TEMPERATURES, 20 + 12 / (1 - TEMPERATURES / 100) ** 2)
CLASSES: dict[str, dict[str, Any]] = {
    "published": {},
    "published, with expansion": {"expansion": True},
    "calibrated": {"model": "calibrated"},
    "calibrated, action table": {
        "model": "calibrated",
        "action": ACTION,
        "g_star": 100,
        "beta_over_h": None,
        "t_star": None,
    },
}


def points(extra: dict[str, Any], count: int) -> Iterator[dict[str, Any]]:
    """Random inputs that have a solution, in all three modes."""
    random = np.random.default_rng(1)
    while count:
        alpha, rate, t_star = 10 ** random.uniform([-2.3, 0.7, -1], [0.5, 3, 4])
        drawn = {"vw": random.uniform(0.1, 0.999), "alpha": alpha, "beta_over_h": rate}
        inputs = drawn | {"t_star": t_star} | extra
        if ss.spectra(**inputs, detectors=()).ok:
            count -= 1
            yield inputs


def reference(inputs: dict[str, Any], name: str, f: Any) -> Any:
    def logs(shift: float) -> Any:
        return np.log(ss.spectrum(**inputs | {name: inputs[name] * np.exp(shift)}, rtol=1e-5)(f))

    return np.median([(logs(step) - logs(-step)) / (2 * step) for step in STEPS], axis=0)


def seconds(work: Callable[[], Any]) -> float:
    start = time.thread_time()
    work()
    return time.thread_time() - start


def measure(inputs: dict[str, Any], names: list[str]) -> tuple[list[float], list[float]]:
    """The error for each name, and the cost of each name and then of all together."""
    spectrum = ss.spectrum(**inputs)
    f = Z * spectrum.simulated_band[1] / HIGHEST_SIMULATED_Z
    exact = np.array([reference(inputs, name, f) for name in names])
    errors = abs(spectrum.log_derivatives(f, names) - exact) / np.maximum(1, abs(exact))
    unit = min(seconds(lambda: ss.spectrum(**inputs)(f)) for _ in range(3))
    costs = []
    for chosen in (*names, names):
        new = ss.spectrum(**inputs)
        costs.append(seconds(lambda: new.log_derivatives(f, chosen)) / unit)  # noqa: B023
    return errors.max(axis=1).tolist(), costs


def main(count: int) -> None:
    print(f"{'transitions':<27}{'input':<13}{'median error':>13}{'largest':>9}{'median cost':>13}")
    for label, extra in CLASSES.items():
        names = [name for name in NAMES if name not in extra] + ["g_star"] * ("action" in extra)
        errors, costs = zip(*(measure(one, names) for one in points(extra, count)), strict=True)
        columns = [*np.transpose(errors), np.max(errors, axis=1)]
        for name, error, cost in zip([*names, "all"], columns, np.transpose(costs), strict=True):
            print(
                f"{label:<27}{name:<13}{np.median(error):13.0e}{error.max():9.0e}"
                f"{np.median(cost):13.1f}",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
