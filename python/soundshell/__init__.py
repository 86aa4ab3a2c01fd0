"""Gravitational waves from sound in a cosmological first-order phase transition.

    import soundshell as ss

    s = ss.spectrum(vw=0.9, alpha=0.2, beta_over_h=100, t_star=100)
    print(s(1e-3), s.f_peak, s.snr("lisa"))

`spectra` and `scan` do many transitions; `profile`, `forced` and `free` are the stages of one.
"""

from typing import TYPE_CHECKING, Any

from . import _core, paper, plots
from ._compat import modules as _moved_modules
from ._errors import ConvergenceError, InputError, NoSolutionError, SoundShellError
from ._inputs.cores import available_cores
from ._model.eos import TabulatedEos
from ._model.forced import Forced, forced
from ._model.free import Free, free
from ._model.history import ActionTable, Percolation
from ._model.profile import Profile, profile
from ._model.sampled import SampledProfile
from ._model.spectra import Spectra, spectra
from ._model.spectrum import Bubble, ModelWarning, Spectrum, degrees_of_freedom, spectrum
from ._model.templates import TEMPLATES, TemplateSpectrum, template_spectrum
from ._model.wall_speed import wall_speed
from ._observe.detectors import DETECTORS, Detector, detectors_for, snr
from ._observe.forecast import Forecast, forecast
from ._observe.n_eff import N_EFF_BOUND, delta_n_eff
from ._observe.pulsar_comparison import PulsarComparison
from ._observe.pulsars import PulsarData, strain_power_law
from ._paper.fit import Fit, fit
from ._simulation.fluid import FluidSimulation, simulate_fluid
from ._simulation.shells import Simulation, simulate

if TYPE_CHECKING:
    from ._map import SnrMap, snr_map
    from ._map import snr_map as map  # noqa: F401  (not in __all__: it would hide the built-in)
    from ._scan import ScanResult, scan

__version__: str = _core.version

_moved_modules.install()

__all__ = [
    "DETECTORS",
    "N_EFF_BOUND",
    "TEMPLATES",
    "ActionTable",
    "Bubble",
    "ConvergenceError",
    "Detector",
    "Fit",
    "FluidSimulation",
    "Forced",
    "Forecast",
    "Free",
    "InputError",
    "ModelWarning",
    "NoSolutionError",
    "Percolation",
    "Profile",
    "PulsarComparison",
    "PulsarData",
    "SampledProfile",
    "ScanResult",
    "Simulation",
    "SnrMap",
    "SoundShellError",
    "Spectra",
    "Spectrum",
    "TabulatedEos",
    "TemplateSpectrum",
    "available_cores",
    "degrees_of_freedom",
    "delta_n_eff",
    "detectors_for",
    "fit",
    "forced",
    "forecast",
    "free",
    "paper",
    "plots",
    "profile",
    "scan",
    "simulate",
    "simulate_fluid",
    "snr",
    "snr_map",
    "spectra",
    "spectrum",
    "strain_power_law",
    "template_spectrum",
    "wall_speed",
]


def __getattr__(name: str) -> Any:
    """Imports the scan on first use. With its table reader, it is half of the import time."""
    if name in ("ScanResult", "scan"):
        from . import _scan

        return getattr(_scan, name)
    if name in ("SnrMap", "snr_map", "map"):
        from . import _map

        return getattr(_map, "snr_map" if name == "map" else name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
