"""How the header of a scan knows a user's table: by a digest of its numbers, not by its name."""

import hashlib
import io
import pickle
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._model.eos import TabulatedEos
from .._observe.detectors import Detector

_DIGITS = 16


def _short(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:_DIGITS]


def digest(parts: Iterable[Any]) -> str:
    """Of arrays, numbers and words. It is the same on every machine, and must stay so."""
    data = (p.encode() if isinstance(p, str) else np.asarray(p, "<f8").tobytes() for p in parts)
    return _short(b"".join(len(one).to_bytes(8, "little") + one for one in data))


def _made_from(table: Any) -> tuple[Any, ...]:
    """The arguments that make an input's table again."""
    if isinstance(table, TabulatedEos):
        table = table._core
        return tuple(table.__reduce__()[1])
    _, (_, _, arguments, _) = table.__reduce__()  # as `versioned` gives it
    return tuple(arguments)


def table_digest(table: Any) -> str:
    """Of an input that is a table."""
    return digest(part for part in _made_from(table) if not isinstance(part, str))


def noise_digest(detector: Detector) -> str | None:
    """None for a detector that is built in."""
    _, *table = detector._state
    return digest(table) if table else None


def frequencies_digest(f: Any) -> str:
    """In single precision, since a grid's last digits differ between machines."""
    return _short(pickle.dumps(np.asarray(f, "f4").tolist(), protocol=4))


# Release 0.1.0 took the digest of a table's pickle. What follows writes that pickle again.


class _Class(NamedTuple):
    module: str
    name: str


class _Object(NamedTuple):
    kind: _Class
    arguments: tuple[Any, ...] = ()  # those of a call; with none, it is made from its state
    state: Any = None


class _ReleasedPickler(pickle._Pickler):
    """Names classes as they were, which the public pickler refuses to do."""

    def save(self: Any, value: Any, save_persistent_id: bool = True) -> None:
        if isinstance(value, _Class):
            for word in value:
                self.save(word)
            self.write(pickle.STACK_GLOBAL)
            self.memoize(value)
        elif isinstance(value, _Object):
            self.save(value.kind)
            self.save(value.arguments)
            self.write(pickle.REDUCE if value.arguments else pickle.NEWOBJ)
            self.memoize(value)
            if value.state is not None:
                self.save(value.state)
                self.write(pickle.BUILD)
        else:
            pickle._Pickler.save(self, value)  # type: ignore[attr-defined]


def _released_digest(value: _Object) -> str:
    file = io.BytesIO()
    _ReleasedPickler(file, protocol=4).dump(value)
    return _short(file.getvalue())


def released_digests(eos: TabulatedEos | None, detectors: Iterable[Detector]) -> dict[str, str]:
    """Today's digest of each of these tables, by the one that release 0.1.0 gave it."""
    found = {}
    if eos is not None:
        core = _Object(_Class("soundshell._core", "TabulatedEos"), _made_from(eos))
        whole = _Object(_Class("soundshell._eos", "TabulatedEos"), state={"_core": core})
        found[_released_digest(whole)] = table_digest(eos)
    for detector in detectors:
        if today := noise_digest(detector):
            whole = _Object(_Class("soundshell._detectors", "Detector"), state=detector._state)
            found[_released_digest(whole)] = today
    return found
