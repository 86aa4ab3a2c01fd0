"""The spectra and the text that the page shows for one state of its controls."""

from __future__ import annotations

import io
import subprocess
import sys
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import SoundShellError
from .._inputs.arguments import Array
from .._model.spectrum import Spectrum
from .._model.templates import TEMPLATES, TemplateSpectrum
from .._observe.detectors import Detector, as_detector
from .._observe.observable import Observable
from ..plots._canvas import DETECTION, write
from ..plots._detectors import sensitivity
from ..plots._labels import detector_label, label
from ..plots._spectrum import models_of, parts_of
from .choice import Choice

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@lru_cache(maxsize=64)
def _sensitivity(name: str, **observing: Any) -> Array:
    return sensitivity(as_detector(name), DETECTION, observing)


def figure_file(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    write(figure, file, kind)
    return file.getvalue()


class Scene:
    """Raises a SoundShellError, with the reason, if the chosen model has no spectrum."""

    def __init__(self, choice: Choice) -> None:
        self.choice = choice
        self.spectrum = Spectrum(choice.inputs)
        self.detectors = {name: _sensitivity(name, **choice.observing) for name in choice.detectors}
        found = self.spectrum.warnings
        for name in choice.detectors:
            found = found + self.spectrum.snr_warnings(name, **choice.observing)
        self.warnings = [warning.message for warning in found]
        self.model, other = models_of(self.spectrum)
        #: The chosen model, the other model and the templates, by name.
        self.signals: dict[str, Observable] = {self.model: self.spectrum}
        for name in (other, *TEMPLATES * choice.templates):
            try:
                self.signals[name] = (
                    self.spectrum.replace(model=name)
                    if name == other
                    else self.spectrum.template_spectrum(name)
                )
            except SoundShellError as error:
                self.warnings.append(f"Not drawn, {label(name)}: {error}")

    def curves(self, f: Array) -> dict[str, Array]:
        """Every curve, by name. "low" and "high" are the edges of the calibrated model's band."""
        curves = {n: signal(f) for n, signal in (self.signals | parts_of(self.spectrum)).items()}
        if isinstance(calibrated := self.signals.get("calibrated"), Spectrum):
            curves["low"], curves["high"] = calibrated.band(f)
        return curves

    def facts(self) -> list[list[str]]:
        """A table with a header: the peak and the SNRs of each model and template."""
        detectors = [as_detector(name) for name in self.choice.detectors]
        names = [f"SNR in {detector_label(one.name)}" for one in detectors]
        rows = [["", "peak frequency", "peak h² Ω", *names]]
        for name, signal in self.signals.items():
            peak = f"{signal.f_peak:.3g} Hz", f"{signal.h2omega_peak:.3g}"
            rows.append([label(name), *peak, *(self._snr(signal, one) for one in detectors)])
        return rows

    def observation(self) -> str:
        """The conditions of the SNRs and the curves, and the notes of the templates."""
        words = (
            f"{detector_label(name)}: {as_detector(name).describe(**self.choice.observing)}."
            for name in self.detectors
        )
        curves = f"Detectors are drawn as power-law-integrated sensitivities at SNR {DETECTION}."
        notes = (
            f"{label(name)}: {signal.note}."
            for name, signal in self.signals.items()
            if isinstance(signal, TemplateSpectrum) and signal.note
        )
        return " ".join([*[curves] * bool(self.detectors), *words, *notes])

    def plot_keywords(self) -> dict[str, Any]:
        """With these, `Spectrum.plot` draws the curves that the page has."""
        beside = {
            "both_models": models_of(self.spectrum)[1] in self.signals,
            "templates": [name for name in TEMPLATES if name in self.signals],
        }
        chosen = {name: value for name, value in beside.items() if value}
        return {"detectors": self.choice.detectors} | self.choice.observing | chosen

    def file(self, kind: str) -> bytes:
        """The spectrum as "csv", "png" or "pdf"."""
        if kind != "csv":
            return figure_file(self.spectrum.plot(**self.plot_keywords()), kind)
        # The command that the page shows writes the file, so the two cannot differ.
        done = subprocess.run(
            [sys.executable, "-m", "soundshell", *self.choice.spectrum_words, "-o", "-"],
            cwd=Path(__file__).parents[2],
            capture_output=True,
            check=False,
        )
        if done.returncode:
            raise SoundShellError(done.stderr.decode(errors="replace").strip())
        return done.stdout

    def _snr(self, signal: Observable, detector: Detector) -> str:
        text = _short(signal.snr(detector, **self.choice.observing))
        if isinstance(signal, Spectrum) and signal.has_band:
            low, high = signal.snr_range(detector, **self.choice.observing)
            text += f" ({_short(low, 2)} to {_short(high, 2)})"
        return text


def _short(x: float, digits: int = 3) -> str:
    return f"{float(f'{x:.{digits}g}'):g}"
