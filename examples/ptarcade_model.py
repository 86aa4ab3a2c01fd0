"""A model file for PTArcade: ptarcade -m ptarcade_model.py -c config.py

Put mode = "ceffyl" in config.py, and corr = True for the Hellings-Downs free spectrum.

It has the priors of fit_nanograv.py, and uses the calibrated model with its defaults. The walls
move at the speed of light, so that a steady bubble exists for every strength and the spectrum is
finite over the whole prior. Slow, strong transitions are at the limit of the model's validity, so
read `soundshell.spectrum(...).warnings` at the points that the fit prefers.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from ptarcade.models_utils import prior

import soundshell as ss

# The model that is fitted to simulations. The package's default, "shells", is the published one.
MODEL = "calibrated"

name = "sound_shells"
smbhb = False  # Add no signal from supermassive black hole binaries.

# In the order of the arguments of `spectrum`, as PTArcade requires.
parameters = {
    "log10_alpha": prior("Uniform", -2, 1),
    "log10_t_star": prior("Uniform", -4, 4),  # GeV
    "log10_beta_over_h": prior("Uniform", 0.5, 3),
}


def spectrum(
    f: ArrayLike, log10_alpha: ArrayLike, log10_t_star: ArrayLike, log10_beta_over_h: ArrayLike
) -> NDArray[np.float64]:
    """h^2 Omega at f in Hz. Ceffyl passes arrays of parameters, which broadcast against f."""
    f, *logs = np.broadcast_arrays(f, log10_alpha, log10_t_star, log10_beta_over_h)
    # Compute each distinct set of parameters once, and evaluate it at all of its frequencies.
    points, which = np.unique(np.stack(logs, axis=-1).reshape(-1, 3), axis=0, return_inverse=True)
    result = np.empty(f.shape)
    for i, (alpha, t_star, beta_over_h) in enumerate(10.0**points):
        here = which.reshape(f.shape) == i
        s = ss.spectrum(vw=1, alpha=alpha, t_star=t_star, beta_over_h=beta_over_h, model=MODEL)
        result[here] = s(f[here])
    return result
