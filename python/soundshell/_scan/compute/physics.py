"""The calculation that every row of a scan shares, and its results as cells of the output."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._errors import ConvergenceError, InputError, NoSolutionError, SoundShellError
from ..._inputs.declared import INPUTS, Input
from ..output.spectra import STORED
from .models import checked_inputs
from .numbers import Computed, Numbers, Options, Point, number_columns, spectrum_parts

_LONGEST_MESSAGE = 2000
# Typical values that replace the columns while the options are checked.
_TRIAL_POINT = {"vw": 1.0, "alpha": 1e-3, "beta_over_h": 100.0, "t_star": 100.0}


def _trial_values(declared: Input) -> Sequence[Any]:
    """Values that a column of this input could hold."""
    if declared.kind == "number":
        return [min(max(0.3, declared.plausible.min), declared.plausible.max)]
    return declared.choices or (False, True)


class Outcome(NamedTuple):
    """The result of one transition. A failure has no numbers."""

    status: str
    message: str
    mode: str = ""
    numbers: Numbers = ()  # as in `Physics.number_names`
    warnings: Sequence[str] = ()
    spectrum: bytes = b""


def _failure(error: BaseException, message: str) -> Outcome:
    statuses = {NoSolutionError: "no_solution", ConvergenceError: "not_converged"}
    status = next((s for kind, s in statuses.items() if isinstance(error, kind)), "invalid")
    return Outcome(status, " ".join(message.split())[:_LONGEST_MESSAGE])


class Physics(Options):
    """Computes rows with the options of a scan. It is pickled and sent to the workers."""

    def check(self) -> None:
        """Raises InputError for an option that would make every row invalid."""
        if not (error := self._trial_error({})):
            return
        if self.has_models:  # No typical row is known, so only a value out of range is certain.
            name, value = error.field or "", self.fixed.get(error.field or "")
            if isinstance(value, float) and value not in INPUTS[name].allowed:
                raise error
            return
        # A column may resolve the error, as one of `nucleation` does for a `rate_curvature`.
        for name in set(self.columns) - set(_TRIAL_POINT):
            for value in _trial_values(INPUTS[name]):
                other = self._trial_error({name: value})
                if other is None or other.args != error.args:
                    return
        raise error

    def _trial_error(self, cells: Point) -> InputError | None:
        """The error of a typical row with these cells, unless its invented values are at fault."""
        given = {*self.fixed, *self.tables, *cells}
        trial = {
            name: value
            for name, value in _TRIAL_POINT.items()
            if name not in given
            if name in self.columns or given.isdisjoint(INPUTS[name].stand_ins)
        }
        found = Computed(self, [{**trial, **cells}]).spectra
        if found.status[0] != "invalid" or found.field[0] in trial:
            return None
        return InputError(found.message[0], field=found.field[0] or None)

    @property
    def number_names(self) -> list[str]:
        """The columns of the output that hold computed numbers."""
        return [name for name, _ in number_columns(self)]

    @property
    def parts(self) -> list[str]:
        """The arrays of a file of spectra."""
        return list(spectrum_parts(self))

    @property
    def spectrum_bytes(self) -> int:
        """The size of each row's spectrum."""
        return 0 if self.f is None else len(self.parts) * self.f.size * STORED.itemsize

    def compute(self, points: Sequence[Point]) -> list[Outcome]:
        """The outcome of each point, on one thread. An input that a point lacks has its default."""
        outcomes: dict[int, Outcome] = {}
        alike: defaultdict[tuple[str, ...], dict[int, Point]] = defaultdict(dict)
        for index, point in enumerate(map(self._inputs, points) if self.make_inputs else points):
            if isinstance(point, Outcome):
                outcomes[index] = point
            else:
                alike[tuple(point)][index] = point
        for group in alike.values():
            try:
                found = self._outcomes(Computed(self, [*group.values()]))
            except InputError as error:
                if not self.has_models:
                    raise
                found = [_failure(error, str(error))] * len(group)
            outcomes.update(zip(group, found, strict=True))
        return [outcomes[index] for index in range(len(points))]

    def _inputs(self, point: Point) -> Point | Outcome:
        """Calls the user's function. Whatever goes wrong fails only this row."""
        assert self.make_inputs is not None
        try:
            made = self.make_inputs(dict(point))
        except (Exception, SystemExit) as error:
            return _failure(error, f"make_inputs raised {type(error).__name__}: {error}")
        if made is None:
            return Outcome("skipped", "make_inputs returned None")
        try:
            return checked_inputs(made, self.fixed | self.tables, self.read_options)
        except (SoundShellError, OSError) as error:
            return _failure(error, str(error))

    def number(self, outcome: Outcome, name: str) -> float | None:
        """The number that an outcome has in the column `name`."""
        return outcome.numbers[self.number_names.index(name)] if outcome.numbers else None

    def _outcomes(self, computed: Computed) -> list[Outcome]:
        found = computed.spectra
        numbers = zip(*(column(computed) for _, column in number_columns(self)), strict=True)
        curves = computed.curves(list(spectrum_parts(self).values())).astype(STORED)
        stored = map(bytes, curves) if curves.size else [b""] * len(curves)
        rows = zip(
            found.status, found.message, found.mode, numbers, found.warnings, stored, strict=True
        )
        return [
            Outcome(status, "", mode, row, warnings, curve)
            if status == "ok"
            else Outcome(status, message)
            for status, message, mode, row, warnings, curve in rows
        ]
