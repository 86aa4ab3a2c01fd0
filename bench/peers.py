"""Compares the time and the numerical error of one spectrum in soundshell, PTtools and CosmoGW.

Each code runs with its default settings, from the fluid profile to the spectrum, after a first call
that fills its caches. PTtools and CosmoGW compute only the free part of the published model. Both
of soundshell's models are timed, at 200 frequencies. A code's error is its largest relative
difference from a finer run of the same code, for z = k R_* from 1 to 300. The very first run of
PTtools takes several minutes, because it fills a cache on disk.
"""

import logging
import statistics
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

import soundshell as ss

Array = NDArray[np.float64]
Code = Callable[[float, float, bool], Array]

POINTS = [(0.95, 0.05), (0.65, 0.1), (0.44, 0.05)]
Z = np.geomspace(1, 300, 200)
R_STAR = 0.03
HUBBLE_HZ = 1.65e-5  # at 100 GeV, with 100 degrees of freedom


def soundshell(
    vw: float, alpha: float, fine: bool, model: Literal["shells", "calibrated"]
) -> Array:
    rtol = 1e-6 if fine else 1e-3
    s = ss.spectrum(
        vw=vw, alpha=alpha, r_star=R_STAR, t_star=100, g_star=100, model=model, rtol=rtol
    )
    return s(Z * HUBBLE_HZ / (2 * np.pi * R_STAR))


def on_z(z: Array, values: Array) -> Array:
    kept = values > 0
    return np.exp(np.interp(np.log(Z), np.log(z[kept]), np.log(values[kept])))


def pttools(vw: float, alpha: float, fine: bool) -> Array:
    from pttools.bubble import Bubble
    from pttools.models import BagModel
    from pttools.ssm import SSMSpectrum

    model = BagModel(a_s=1.1, a_b=1, V_s=1, alpha_n_min=alpha / 2, log_info=False)
    bubble = Bubble(model, v_wall=vw, alpha_n=alpha, **({"n_xi": 20_000} if fine else {}))
    # Above z_st_thresh, PTtools replaces the sine transform of the profile by its envelope.
    result = SSMSpectrum(bubble, **({"z_st_thresh": 5000, "nt": 20_000} if fine else {}))
    return on_z(result.y, result.pow_gw)


def cosmogw(vw: float, alpha: float, fine: bool) -> Array:
    from cosmoGW import GW_models, hydro_bubbles

    # Its transform of the profile has no default grid; 2,000 points is this benchmark's choice.
    x = np.geomspace(1e-2, 1e4, 4000 if fine else 2000)
    speeds = np.array([vw])
    xi, v, energy, *_ = hydro_bubbles.compute_profiles_vws(
        alpha, vws=speeds, lam=True, **({"Nxi": 20_000} if fine else {})
    )
    transforms = hydro_bubbles.fp_z(xi, v, x, lz=True, ls=energy, quiet=True)
    q, power = GW_models.compute_kin_spec_ssm(
        x, speeds, *transforms, dens=False, **({"Nqbeta": 3000} if fine else {})
    )
    z, omega = GW_models.OmGW_ssm_HH19(q * (8 * np.pi) ** (1 / 3) * vw, power[0])
    return on_z(z, omega * z**2)


def measure(code: Code, vw: float, alpha: float, repeats: int) -> tuple[float, float]:
    usual = code(vw, alpha, False)
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        code(vw, alpha, False)
        times.append(time.perf_counter() - start)
    return statistics.median(times), float(np.max(np.abs(usual / code(vw, alpha, True) - 1)))


def main() -> None:
    warnings.simplefilter("ignore")
    logging.disable(logging.CRITICAL)
    print(f"{'vw':>5} {'alpha':>6}  {'code':<11}{'time/ms':>10}{'ratio':>8}{'error':>10}")
    others: list[tuple[str, Code, int]] = [
        ("published", partial(soundshell, model="shells"), 51),
        ("PTtools", pttools, 3),
        ("CosmoGW", cosmogw, 3),
    ]
    for vw, alpha in POINTS:
        ours, error = measure(partial(soundshell, model="calibrated"), vw, alpha, 51)
        print(f"{vw:5} {alpha:6}  {'calibrated':<11}{ours * 1e3:10.2f}{1:8}{error:10.1e}")
        for name, code, repeats in others:
            try:
                seconds, error = measure(code, vw, alpha, repeats)
            except ImportError:
                print(f"{'':14}{name:<11}is not installed")
                continue
            print(f"{'':14}{name:<11}{seconds * 1e3:10.2f}{seconds / ours:8.1f}{error:10.1e}")


if __name__ == "__main__":
    main()
