"""Plots of spectra, profiles and the other results.

Each function draws onto the caller's Matplotlib axes, or else onto a new figure that needs no
display and shows in a notebook, and returns the figure. `save` writes it. None of them changes
Matplotlib's settings, and Matplotlib is imported only when the first is called.
"""

from ._canvas import COLORS, figure, figure_of, readable_log_ticks, save
from ._map import snr_map
from ._sources import forced, free, profile
from ._spectrum import spectra, spectrum
from ._text import DETECTOR_LABELS

_figure_of, _DETECTOR_LABELS = figure_of, DETECTOR_LABELS

__all__ = [
    "COLORS",
    "figure",
    "forced",
    "free",
    "profile",
    "readable_log_ticks",
    "save",
    "snr_map",
    "spectra",
    "spectrum",
]
