"""When the bubbles nucleate: a table of the bounce action, and what it implies."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, plots
from .._display import Summarised
from .._errors import InputError
from .._inputs.arguments import Array, flag, optional_real, real, real_column, text
from .._pickles import versioned

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: The inputs that decide the history, besides the bubble's.
HISTORY_NAMES = (
    "nucleation",
    "rate_curvature",
    "expansion",
    "beta_over_h",
    "r_star",
    "action",
    "g_star",
)


class ActionTable(Summarised):
    """The bounce action S_3/T against the temperature in GeV, from a tunnelling code.

    Give it as `action`, in place of `beta_over_h`, `r_star` and `t_star`. The rate is then
    T^4 (S_3/(2 pi T))^(3/2) exp(-S_3/T) in a radiation era. The rows must run from before the first
    bubbles to where 1% of space is left. Those at either end without a positive action are dropped.
    """

    def __init__(self, temperature: ArrayLike, action: ArrayLike, *, name: str = "table") -> None:
        """`name` stands for the table in messages and in the headers of files."""
        self._core = _core.ActionTable(
            real_column("temperature", temperature, "GeV"),
            real_column("action", action),
            str(name).encode(errors="backslashreplace").decode(),
        )

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> ActionTable:
        """Reads a text table with the columns T and S3/T (or S3), or just those two unnamed."""
        from .._files.action_files import read_action

        return cls(*read_action(path), name=os.fspath(path))

    @property
    def temperature(self) -> Array:
        """The temperatures of the rows, rising, in GeV."""
        return self._core.temperature()

    @property
    def action(self) -> Array:
        """S_3/T at each."""
        return self._core.action()

    @property
    def name(self) -> str:
        """What messages and the headers of files call the table."""
        return self._core.name

    def percolation(
        self, *, vw: float, g_star: float | None = None, cs2_sym: float = 1 / 3
    ) -> Percolation:
        """The temperatures, the rate and the bubble separation for walls of speed `vw`.

        `g_star` is by default the Standard Model's at `t_star`. A transition that never completes
        on this table raises InputError.
        """
        options = history_options(
            real("vw", vw), real("cs2_sym", cs2_sym), action=self, g_star=g_star
        )
        return Percolation._from_core(_core.History(options).percolation, self)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draws the rows, and the spline between them."""
        ax = plots.figure().axes[0] if ax is None else ax
        rows = self.temperature
        between = np.geomspace(rows[0], rows[-1], 400)
        ax.plot(between, [self._core(t) for t in between], color=plots.COLORS["black"], lw=1)
        ax.plot(rows, self.action, ".", color=plots.COLORS["black"], markersize=3)
        ax.set(xlabel="temperature $T$ [GeV]", ylabel="$S_3/T$")
        ax.set_ylim(0, min(1.05 * self.action.max(), max(400, 2 * self.action.min())))
        return plots.figure_of(ax)

    def _facts(self) -> dict[str, object]:
        return {
            "name": self.name,
            "rows": len(self.action),
            "T [GeV]": f"{self.temperature[0]:.6g} to {self.temperature[-1]:.6g}",
            "least S3/T": self.action.min(),
        }

    def __repr__(self) -> str:
        rows = self.temperature
        return f"<ActionTable {self.name!r}: {len(rows)} rows, T = {rows[0]:g} to {rows[-1]:g} GeV>"

    def __reduce__(self) -> tuple[Any, ...]:
        return versioned(ActionTable, self.temperature, self.action, name=self.name)


@dataclass(frozen=True, eq=False)
class Percolation(Summarised):
    """What an action table implies. Temperatures are in GeV, and before any reheating."""

    t_nucleation: float
    """One bubble has formed in a Hubble volume. NaN if none ever has."""
    t_percolation: float
    """29% of space is converted."""
    t_star: float
    """1/e of space is left. The rates and the separation refer to this moment."""
    t_completion: float
    """1% of space is left."""
    beta_over_h: float
    """The beta/H that gives the same separation: (8 pi)^(1/3) max(vw, c_s)/r_star."""
    local_beta_over_h: float
    """(dln rate/dt)/H, which is negative once the rate falls."""
    r_star: float
    """The mean bubble separation H_* R_*."""
    g_star: float
    table: ActionTable = field(repr=False)

    @classmethod
    def _from_core(cls, found: Any, table: ActionTable) -> Percolation:
        numbers = {one.name: getattr(found, one.name) for one in fields(cls) if one.repr}
        return cls(**numbers, table=table)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draws the action about the transition, and marks its four temperatures."""
        ax = plots.figure().axes[0] if ax is None else ax
        self.table.plot(ax)
        marks = {
            "nucleation": (self.t_nucleation, "blue"),
            "percolation": (self.t_percolation, "green"),
            "$T_*$": (self.t_star, "vermilion"),
            "completion": (self.t_completion, "orange"),
        }
        for label, (at, colour) in marks.items():
            ax.axvline(at, color=plots.COLORS[colour], lw=1, label=f"{label}: {at:.5g} GeV")
        span = np.fmax(self.t_nucleation, self.t_percolation) - self.t_completion
        ax.set_xlim(max(0, self.t_completion - span), self.t_completion + 3 * span)
        ax.legend(fontsize="small")
        return plots.figure_of(ax)

    def _facts(self) -> dict[str, object]:
        return {one.name: getattr(self, one.name) for one in fields(self) if one.repr}

    def __reduce__(self) -> tuple[Any, ...]:
        return versioned(Percolation, **vars(self))


def history_options(
    vw: float,
    cs2_sym: float,
    *,
    nucleation: str = "exponential",
    rate_curvature: float | None = None,
    expansion: bool = False,
    beta_over_h: float | None = None,
    r_star: float | None = None,
    action: ActionTable | None = None,
    g_star: float | None = None,
) -> _core.HistoryOptions:
    """A caller's keywords as the core takes them, for a wall of this speed."""
    if action is not None and not isinstance(action, ActionTable):
        raise InputError(
            f"action = {action!r:.60} is not allowed: it must be an ActionTable, such as "
            "ActionTable.read(path) gives"
        )
    return _core.HistoryOptions(
        vw,
        cs2_sym,
        text("nucleation", nucleation),
        optional_real("rate_curvature", rate_curvature),
        flag("expansion", expansion),
        optional_real("beta_over_h", beta_over_h),
        optional_real("r_star", r_star),
        None if action is None else action._core,
        optional_real("g_star", g_star),
    )
