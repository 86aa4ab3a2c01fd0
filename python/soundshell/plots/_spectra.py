"""Many spectra at once."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._canvas import SNR_RANGE, caption, figure, figure_of, readable_log_ticks
from ._sources import check_kind
from ._text import detector_label, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._model.spectra import Spectra

_MOST_VECTOR_CURVES = 300


def spectra(spectra: Spectra, ax: Axes | None = None) -> Figure:
    """Draws the result of `soundshell.spectra`: every curve if it was given `f`, else the peaks.

    They are coloured by the first detector's SNR. Points that failed are left out and counted.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LogNorm

    from .._model.spectra import Spectra

    check_kind("spectra", spectra, Spectra)
    ax = figure().axes[0] if ax is None else ax
    ax.set(xscale="log", xlabel=r"frequency $f$ [Hz]", ylabel=r"$h^2\,\Omega_\mathrm{GW}$")
    ax.set_yscale("log", nonpositive="mask")
    ok = spectra.ok.ravel()
    name = next(iter(spectra.snr), None)
    style: dict[str, Any] = {"rasterized": np.count_nonzero(ok) > _MOST_VECTOR_CURVES}
    if spectra.f.size > 1:
        order = np.argsort(spectra.f, axis=None)
        heights = spectra.h2omega.data.reshape(ok.size, order.size)[ok][:, order]
        curves = np.stack(np.broadcast_arrays(spectra.f.ravel()[order], heights), axis=-1)
        drawn = ax.add_collection(LineCollection(list(curves), linewidths=1, **style))
        ax.margins(x=0)
        ax.autoscale_view()
    else:
        peaks = spectra.f_peak.data.ravel()[ok], spectra.h2omega_peak.data.ravel()[ok]
        drawn = ax.scatter(*peaks, s=16, linewidths=0, **style)
        ax.set(xlabel=r"peak frequency [Hz]", ylabel=r"$h^2\,\Omega_\mathrm{GW}$ at the peak")
    if name is not None and ok.any():
        snr = np.maximum(spectra.snr[name].data.ravel()[ok], 1e-300)
        low = max(snr.min(), min(SNR_RANGE[0], snr.max() / 1e3))
        drawn.set(array=snr, norm=LogNorm(low / 1.1, snr.max() * 1.1), cmap="viridis")
        title = f"SNR in {literal(detector_label(name))} ({spectra.convention[name]})"
        below = "min" if snr.min() < low else "neither"
        readable_log_ticks(ax.figure.colorbar(drawn, ax=ax, extend=below, label=title).ax.yaxis)
    if not ok.all():
        caption(ax, f"{np.count_nonzero(~ok)} of {ok.size} points have no result")
    readable_log_ticks(ax.xaxis, ax.yaxis)
    return figure_of(ax)
