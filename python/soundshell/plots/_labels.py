"""Labels of points that keep clear of each other and of the points. It imports Matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.transforms import IdentityTransform

from .._inputs.arguments import Array
from ._text import literal, users_text

_LONGEST_LABEL = 40
# Lengths are in printer's points.
_MARKER_RADIUS = 3.5
_CLEARANCE = 1.0
_DISTANCES = np.arange(5.0, 250.0, 7.0)
_LINE_FROM = 10.0
# The best first: above, below, right, left, and then between them.
_ANGLES = np.radians([90, 270, 0, 180, *range(45, 360, 90), *range(15, 360, 30)])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def as_text(label: str, longest: int = _LONGEST_LABEL) -> dict[str, Any]:
    """A user's label as keywords of a Matplotlib text: TeX where it parses, else as it stands."""
    label = " ".join(label.split())
    if "$" in label and len(label) <= 4 * longest and users_text(label) == label:
        return {"text": label, "usetex": False}
    label = literal(label).replace(r"\$", "$").removeprefix("\u200b")
    short = label if len(label) <= longest else label[: longest - 1] + "…"
    return {"text": short, "usetex": False, "parse_math": False}


def _shared_area(low: Array, high: Array, boxes: Array) -> Array:
    """Of each box from `low` to `high` with all the `boxes`, which are pairs of corners."""
    sides = np.minimum(high[:, None], boxes[:, 1]) - np.maximum(low[:, None], boxes[:, 0])
    return np.asarray(np.maximum(sides, 0).prod(axis=2).sum(axis=1))


def _place(point: Array, half: Array, taken: Array, frame: Array) -> tuple[Array, Array]:
    """The centre of the nearest free box of this half size, and the place on it nearest `point`."""
    anchors = (_DISTANCES[:, None, None] * _DIRECTIONS).reshape(-1, 2)
    outward = np.tile(
        _DIRECTIONS / abs(_DIRECTIONS).max(axis=1, keepdims=True), (len(_DISTANCES), 1)
    )
    centres = point + anchors + outward * half
    low, high = centres - half, centres + half
    outside = 4 * half.prod() - _shared_area(low, high, frame[None])
    best = np.argmin(np.round(_shared_area(low, high, taken) + outside, 6))
    return centres[best], np.clip(point, low[best], high[best])


class _Placer(Artist):
    """Moves the labels whenever the axes are drawn, since only then are their sizes known."""

    zorder = 0.9

    def __init__(self, ax: Axes, labels: Sequence[Annotation], points: Array) -> None:
        super().__init__()
        self._ax, self._labels, self._points = ax, labels, points
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        scale = renderer.points_to_pixels(1.0)
        points = self._ax.transData.transform(self._points) / scale
        frame = self._ax.bbox.get_points() / scale
        taken = np.stack([points - _MARKER_RADIUS, points + _MARKER_RADIUS], axis=1)
        for label in self._labels:
            point = self._ax.transData.transform(label.xy) / scale
            if not (np.all(frame[0] <= point) and np.all(point <= frame[1])):
                continue
            half = label.get_window_extent(renderer).size / scale / 2 + _CLEARANCE
            centre, nearest = _place(point, half, taken, frame)
            label.xyann = tuple(centre - point)
            taken = np.concatenate([taken, [[centre - half, centre + half]]])
            if np.hypot(*(nearest - point)) > _LINE_FROM:
                ends = np.transpose([point, nearest]) * scale
                line = Line2D(*ends, lw=0.4, color="0.6", transform=IdentityTransform())
                line.set_figure(self._ax.figure)
                line.draw(renderer)


def label_points(ax: Axes, x: Array, y: Array, labels: Sequence[str]) -> None:
    """Writes each label near its point, with a thin line to it if there is no room beside it."""
    style: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center"}
    texts = [
        ax.annotate(xy=xy, xytext=(0, 10), fontsize="x-small", **style, **as_text(label))
        for label, xy in zip(labels, zip(x, y, strict=True), strict=True)
        if label.strip()
    ]
    for text in texts:
        text.set_in_layout(False)
    ax.add_artist(_Placer(ax, texts, np.column_stack([x, y])))
