"""The fitted sound-wave spectra in common use, to compare with."""

from typing import Any

from .. import _core
from .._inputs.arguments import optional_real, text
from .._inputs.keywords import plain_keywords, spectrum_options
from .._observe.detectors import Observable
from .eos import TabulatedEos

#: The names of the templates.
TEMPLATES = tuple(_core.template_names())


class TemplateSpectrum(Observable):
    """A template, from `template_spectrum`. Call it with frequencies in Hz for h^2 Omega today."""

    _core: _core.TemplateSpectrum

    def __init__(self, name: str, keywords: dict[str, Any], kappa: float | None) -> None:
        self._keywords = plain_keywords(keywords)
        self._core = _core.TemplateSpectrum(
            text("template", name), spectrum_options(self._keywords), optional_real("kappa", kappa)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return TemplateSpectrum, (self.name, self._keywords, self.kappa)

    def __repr__(self) -> str:
        peak = f"h2omega_peak={self.h2omega_peak:.4g} at f_peak={self.f_peak:.4g} Hz"
        return f"<TemplateSpectrum: {self.name}, {peak}>"

    @property
    def name(self) -> str:
        """One of `TEMPLATES`."""
        return self._core.name

    @property
    def kappa(self) -> float:
        """The share of the released energy that the template takes to be bulk motion."""
        return self._core.kappa


def template_spectrum(
    name: str,
    *,
    vw: float,
    alpha: float | None = None,
    beta_over_h: float | None = None,
    t_star: float,
    r_star: float | None = None,
    g_star: float | None = None,
    g_s: float | None = None,
    reheat: bool = False,
    dilution: float = 1.0,
    cs2_sym: float = 1 / 3,
    cs2_brk: float = 1 / 3,
    eos: TabulatedEos | None = None,
    kappa: float | None = None,
) -> TemplateSpectrum:
    """A published fit to the spectrum from sound waves.

    name: "caprini2016" (arXiv:1512.06239), "ptplot" (arXiv:1910.13125, as PTPlot computes it) or
        "coswg2024" (arXiv:2403.03723).
    kappa: the share of the released energy in bulk motion; by default that of the solved bubble.

    The other keywords are those of `soundshell.spectrum`.
    """
    keywords = dict(locals())
    return TemplateSpectrum(keywords.pop("name"), keywords, keywords.pop("kappa"))
