"""Plots of spectra, profiles and the other results.

Each function draws on the given Matplotlib axes, or else on a new figure that needs no display and
shows in a notebook, and returns the figure. `save` writes a figure to a file. Matplotlib is
imported only when the first plot is made, and its settings are never changed.
"""

from ._canvas import COLORS, figure, figure_of, readable_log_ticks, save
from ._likelihood_map import likelihood_map
from ._map import snr_map
from ._sources import forced, free, profile
from ._spectra import spectra
from ._spectrum import spectrum

__all__ = [
    "COLORS",
    "figure",
    "figure_of",
    "forced",
    "free",
    "likelihood_map",
    "profile",
    "readable_log_ticks",
    "save",
    "snr_map",
    "spectra",
    "spectrum",
]
