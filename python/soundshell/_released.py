"""Where release 0.1.0 kept its classes. Its pickles name those modules."""

import sys
from importlib import import_module

_MOVED = {
    "_detectors": "_observe.detectors",
    "_eos": "_model.eos",
    "_fit": "_paper.fit",
    "_forced": "_model.forced",
    "_free": "_model.free",
    "_profile": "_model.profile",
    "_sampled": "_model.sampled",
    "_simulate": "_simulation.shells",
    "_spectra": "_model.spectra",
    "_spectrum": "_model.spectrum",
    "_templates": "_model.templates",
}


def keep_released_modules() -> None:
    """Lets `pickle` find each module under the name that it had."""
    for old, new in _MOVED.items():
        sys.modules[f"soundshell.{old}"] = import_module(f"soundshell.{new}")
