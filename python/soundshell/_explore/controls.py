"""The page's widgets. Those of the inputs follow from their declaration."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from bokeh.layouts import column, row
from bokeh.models import Checkbox, CheckboxGroup, Column, Select, Slider, TextInput

from .._errors import InputError
from .._inputs.declared import INPUTS
from .._map.axes import NUMBERS, Axis
from .._observe.detectors import DETECTORS
from ..plots._text import detector_label
from .choice import ON_PAGE, Choice, number_text, rivals

_SLIDER_STEPS = 400
# A slider reaches further than a map does, where other detectors need it.
_WIDER = {"t_star": Axis("t_star", 1e-3, 1e10, "log"), "alpha": Axis("alpha", 1e-3, 10, "log")}
_CONVENTIONS = ["two-channel", "ptplot", "single-channel"]
_WIDE: dict[str, Any] = {"sizing_mode": "stretch_width"}
_TWO_COLUMNS = ".bk-input-group { display: grid; grid-template-columns: 1fr 1fr; }"


def _number(name: str, text: str) -> float:
    try:
        return float(Fraction(text)) if "/" in text else float(text)
    except (ValueError, ArithmeticError):
        raise InputError(f"{name} = {text!r:.40} is not allowed: it must be a number") from None


class NumberControl:
    """A box that holds the value, and a slider that writes into it. Empty is the default."""

    def __init__(self, name: str, changed: Callable[[str], None]) -> None:
        declared = INPUTS[name]
        self._name, self._changed = name, changed
        self._axis = _WIDER.get(name) or Axis.usual(name)
        self._is_echo = False
        start, end = self._axis.position([self._axis.low, self._axis.high]).tolist()
        self.slider = Slider(
            name=f"{name} slider",
            title=f"{name} [{declared.unit}]" if declared.unit else name,
            start=start,
            end=end,
            value=start,
            step=(end - start) / _SLIDER_STEPS,
            show_value=False,
            html_attributes={"title": declared.description},
            **_WIDE,
        )
        self.box = TextInput(
            name=name,
            placeholder=declared.default_text or "not set",
            width=84,
            max_length=40,
            align="end",
            html_attributes={"title": declared.description, "data-input": name},
        )
        self.layout = row(self.slider, self.box, **_WIDE)
        self._move_slider()
        self.slider.on_change("value", lambda attr, old, new: self._slid())
        self.box.on_change("value", lambda attr, old, new: self._typed())

    def read(self) -> float | None:
        text = self.box.value.strip()
        return _number(self._name, text) if text else None

    def write(self, value: float | None) -> None:
        self.box.value = "" if value is None else number_text(value)

    def _slid(self) -> None:
        if not self._is_echo:
            self._is_echo = True
            self.write(float(f"{self._axis.value(self.slider.value):.3g}"))
            self._is_echo = False

    def _typed(self) -> None:
        if not self._is_echo:
            self._is_echo = True
            self._move_slider()
            self._is_echo = False
        self._changed(self._name)

    def _move_slider(self) -> None:
        try:
            value = self.read()
        except InputError:
            return
        value = INPUTS[self._name].default if value is None else value
        if value is not None and value == value:
            inside = min(max(value, self._axis.low), self._axis.high)
            self.slider.value = float(self._axis.position(inside))


class Controls:
    """Every widget. `changed` is called after any of them has changed."""

    def __init__(self, start: Mapping[str, Any], changed: Callable[[], None]) -> None:
        self._changed = changed
        self.numbers = {name: NumberControl(name, self._number_changed) for name in NUMBERS}
        self._others = {n: self._widget(n, start) for n in ON_PAGE if n not in self.numbers}
        self._detectors = CheckboxGroup(
            name="detectors",
            labels=[detector_label(name) for name in DETECTORS],
            active=[DETECTORS.index("lisa")],
            stylesheets=[_TWO_COLUMNS],
            **_WIDE,
        )
        self._templates = Checkbox(name="templates", label="compare with templates", active=True)
        self._years = TextInput(name="years", title="years", placeholder="each its own", **_WIDE)
        self._convention = Select(
            title="convention", options=_CONVENTIONS, value=_CONVENTIONS[0], **_WIDE
        )
        self._foregrounds = Checkbox(label="foregrounds")
        self._axes = [
            Select(name=which, title=f"map's {which}", options=list(NUMBERS), value=name, **_WIDE)
            for which, name in (("x", "alpha"), ("y", "beta_over_h"))
        ]
        observing = self._detectors, self._years, self._convention, self._foregrounds
        for widget in (*self._others.values(), *observing, self._templates, *self._axes):
            held = "active" if "active" in widget.properties() else "value"
            widget.on_change(held, lambda attr, old, new: changed())
        self._is_ready = False
        for name, control in self.numbers.items():
            control.write(start.get(name))
        self._is_ready = True

    def layouts(self) -> list[Column]:
        """The groups that page.html places, by their names."""
        widgets = {name: one.layout for name, one in self.numbers.items()} | self._others
        first = [name for name in ON_PAGE if INPUTS[name].required or name == "model"]
        groups = {
            "first": [
                *(widgets[name] for name in first),
                self._templates,
                row(*self._axes, **_WIDE),
            ],
            "observing": [
                self._detectors,
                row(self._years, self._convention, **_WIDE),
                self._foregrounds,
            ],
            "more": [widgets[name] for name in ON_PAGE if name not in first],
        }
        return [column(*members, name=name, **_WIDE) for name, members in groups.items()]

    def read(self) -> Choice:
        """Raises an InputError if a box holds no number."""
        values: dict[str, Any] = {name: control.read() for name, control in self.numbers.items()}
        for name, widget in self._others.items():
            values[name] = widget.active if isinstance(widget, Checkbox) else widget.value
        years = self._years.value.strip()
        observing = {
            "years": _number("years", years) if years else None,
            "convention": self._convention.value,
            "foregrounds": self._foregrounds.active or None,
        }
        return Choice(
            inputs={n: values[n] for n in ON_PAGE if values[n] not in (None, INPUTS[n].default)},
            detectors=[DETECTORS[i] for i in sorted(self._detectors.active)],
            observing={n: v for n, v in observing.items() if v not in (None, _CONVENTIONS[0])},
            templates=self._templates.active,
            axes=(self._axes[0].value, self._axes[1].value),
        )

    def _number_changed(self, name: str) -> None:
        """An input that is given takes the place of its rivals."""
        if self._is_ready and self.numbers[name].box.value.strip():
            for rival in rivals(name):
                self.numbers[rival].write(None)
        self._changed()

    @staticmethod
    def _widget(name: str, start: Mapping[str, Any]) -> Any:
        declared = INPUTS[name]
        value = start.get(name, declared.default)
        shared: dict[str, Any] = {"name": name, "html_attributes": {"title": declared.description}}
        if declared.kind == "switch":
            return Checkbox(label=name, active=value, **shared)
        return Select(title=name, options=list(declared.choices), value=value, **shared, **_WIDE)
