"""What a fluid simulation gives, and its files."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..._display import Summarised
from ..._errors import InputError
from ..._files.output import STANDARD_OUTPUT, TABLE_ENDINGS, FilePath, check_output, write_table
from ..._inputs.arguments import Array
from ..._pickles import versioned
from . import pictures
from .archive import plain_inputs, read_arrays, restored_inputs, write_arrays
from .job import SERIES, SLICES, SPECTRA

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ENDINGS = (".npz", *TABLE_ENDINGS)
_KIND = "simulate-fluid"
_NUMBERS = ("z_trusted", "separation", "spacing", "step", "beta_over_h")
_MEASURED = ("kinetic", *SPECTRA)


def _mean(name: str, meaning: str) -> Any:
    return property(lambda self: self.samples[name].mean(axis=0), doc=meaning)


def _error(name: str) -> Any:
    def error(self: FluidSimulation) -> Array | None:
        runs = self.samples[name]
        return runs.std(axis=0, ddof=1) / np.sqrt(len(runs)) if len(runs) > 1 else None

    return property(error, doc=f"The standard error of `{name}`, or None for one run.")


@dataclass(frozen=True, eq=False, repr=False)
class FluidSimulation(Summarised):
    """The result of `simulate_fluid`, in units with beta = 1 and w_N = 1.

    The spectra are means over the runs, with the shape (t, z). S is w gamma^2 v.
    """

    inputs: dict[str, Any]
    """The keywords of `simulate_fluid` that give this result again."""
    z: Array
    """k R_*, the mean of each shell of modes."""
    t: Array
    """0 when 1/e of space is unconverted; conformal time if the universe expands."""
    z_trusted: float
    """Beyond it the grid is expected to put the spectra off by over 15%."""
    separation: float
    """R_*, the bubbles' true mean separation."""
    spacing: float
    step: float
    beta_over_h: float | None
    """As given, or as `r_star` or `action` fixes it."""
    samples: dict[str, Array]
    """What each run gave, along a first axis: kinetic, the spectra, drift and deficit."""
    slices: dict[str, NDArray[np.float32]]
    """energy, speed and vorticity on the plane x = 0 of the first box, as (t, y, z)."""

    kinetic = _mean("kinetic", "The mean of w gamma^2 v^2, at each t.")
    velocity = _mean("velocity", "The sound: k^3/(2 pi^2 V) (|S along k|^2 + 3 |p|^2)/2.")
    vortical = _mean("vortical", "k^3/(2 pi^2 V) |S across k|^2.")
    delta = _mean("delta", "The waves: dOmega/dln k = 3/(2 pi^2) Gamma^2 (H_*/beta)^2 delta.")
    kinetic_error = _error("kinetic")
    velocity_error = _error("velocity")
    vortical_error = _error("vortical")
    delta_error = _error("delta")

    @property
    def k(self) -> Array:
        """The wavenumbers, in units of beta."""
        return self.z / self.separation

    @property
    def trusted(self) -> NDArray[np.bool_]:
        """Whether the grid resolves each z."""
        return self.z <= self.z_trusted

    @property
    def drift(self) -> float:
        """The largest change in the mean energy or momentum. It is all rounding."""
        return float(self.samples["drift"].max())

    @property
    def deficit(self) -> float:
        """The most energy that cells lacked to have a rest frame, as a mean over the box."""
        return float(self.samples["deficit"].max())

    def plot(self, ax: Axes | None = None, *, t: float | None = None, **options: Any) -> Figure:
        """Draws the spectra at the time closest to `t` beside the model's, and the kinetic energy.

        On your own axes it draws one `quantity`: "delta" (the default), "velocity" or "kinetic".
        `models` names those to compare with, by default all.
        """
        return pictures.spectra(self, ax, t=t, **options)

    def plot_slices(self, t: float = 0) -> Figure:
        """Draws energy, speed and vorticity on a plane, at the time closest to `t`."""
        return pictures.slices(self, t)

    def animate(self, path: FilePath, *, fps: float = 8) -> None:
        """Writes the slices at every time as a .gif. A shorter `interval` gives more frames."""
        pictures.animate(self, path, fps)

    def save(self, path: FilePath) -> None:
        """Writes everything as .npz, which `load` reads, or the spectra as .csv or .json."""
        if path != STANDARD_OUTPUT:
            check_output("path", path, ENDINGS)
        numbers = {name: getattr(self, name) for name in _NUMBERS}
        errors = [f"{name}_error" for name in _MEASURED if self.kinetic_error is not None]
        measured = {name: getattr(self, name) for name in (*_MEASURED, *errors)}
        if Path(path).suffix.lower() == ".npz":
            arrays = {"z": self.z, "t": self.t, "trusted": self.trusted, **measured, **self.slices}
            arrays |= {f"{name}_samples": runs for name, runs in self.samples.items()}
            write_arrays(path, _KIND, {"inputs": plain_inputs(self.inputs), **numbers}, arrays)
            return
        columns = {"t": self.t[:, None], "z": self.z, "trusted": self.trusted.astype(int)}
        columns |= {name: values.reshape(len(self.t), -1) for name, values in measured.items()}
        flat = (column.ravel() for column in np.broadcast_arrays(*columns.values()))
        numbers["beta_over_h_used"] = numbers.pop("beta_over_h")
        write_table(
            path,
            _KIND,
            dict(zip(columns, flat, strict=True)),
            inputs=self._named_inputs(),
            results=numbers | {"drift": self.drift, "deficit": self.deficit},
        )

    @classmethod
    def load(cls, path: FilePath) -> FluidSimulation:
        """Reads a .npz file that `save` wrote."""
        header, arrays = read_arrays(path, _KIND)
        try:
            return cls(
                inputs=restored_inputs(header["inputs"]),
                z=arrays["z"],
                t=arrays["t"],
                **{name: header[name] for name in _NUMBERS},
                samples={name: arrays[f"{name}_samples"] for name in SERIES},
                slices={name: arrays[name] for name in SLICES if header["inputs"]["slices"]},
            )
        except (KeyError, TypeError) as error:
            raise InputError(f"{os.fspath(path)} is not whole: it lacks {error}") from None

    def _named_inputs(self) -> dict[str, Any]:
        return self.inputs | {"action": getattr(self.inputs["action"], "name", None)}

    def _facts(self) -> dict[str, object]:
        inputs = self._named_inputs()
        return {
            "inputs": inputs | {"sites": inputs["sites"] and f"{len(inputs['sites'])} given"},
            "t": f"{len(self.t)} from {self.t[0]:.4g} to {self.t[-1]:.4g}",
            "z": f"{len(self.z)} from {self.z[0]:.3g} to {self.z[-1]:.3g}",
            "trusted up to z": self.z_trusted,
            "largest kinetic": self.kinetic.max(),
            "final kinetic": self.kinetic[-1],
        }

    def __repr__(self) -> str:
        given = ", ".join(f"{n}={self.inputs[n]:g}" for n in ("vw", "alpha", "grid", "box", "runs"))
        return (
            f"<FluidSimulation {given}: t to {self.t[-1]:.4g}, z trusted to {self.z_trusted:.3g}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return versioned(FluidSimulation, **vars(self))
