"""NumPy archives (.npz) with a versioned header, as JSON text in the entry `header`."""

import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core import version
from ..._errors import InputError
from ..._files.output import FilePath, whole_file
from ..._model.history import ActionTable

_VERSION = 1
_UNREADABLE = (
    *(OSError, ValueError, KeyError, EOFError, TypeError),
    *(RuntimeError, MemoryError, zipfile.BadZipFile, zlib.error),
)


def plain_inputs(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """The inputs as JSON holds them, with an action table as its two columns."""
    plain = dict(inputs)
    if (table := plain["action"]) is not None:
        plain["action"] = [table.temperature.tolist(), table.action.tolist()]
    return plain


def restored_inputs(plain: Mapping[str, Any]) -> dict[str, Any]:
    return {**plain, "action": plain["action"] and ActionTable(*plain["action"])}


def write_arrays(
    path: FilePath, kind: str, header: Mapping[str, Any], arrays: Mapping[str, Any]
) -> None:
    identity = {
        "format": f"soundshell-{kind}",
        "format_version": _VERSION,
        "soundshell_version": version,
    }
    with whole_file(path) as file:
        np.savez(file, header=json.dumps({**identity, **header}), **arrays)


def read_arrays(path: FilePath, kind: str) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """The header and the other entries."""
    what = f"{os.fspath(path)} is not a whole .npz file of the format soundshell-{kind}"
    try:
        with open(path, "rb") as file, np.lib.npyio.NpzFile(file) as archive:  # noqa: PTH123
            arrays = {name: np.asarray(archive[name]) for name in archive.files}
        header = json.loads(str(arrays.pop("header")))
        found, newer = header["format"], header["format_version"] > _VERSION
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{os.fspath(path)} cannot be read: {error.strerror}") from None
    except _UNREADABLE as error:
        raise InputError(f"{what} ({error!s:.80})") from None
    if found != f"soundshell-{kind}":
        raise InputError(f"{what}: its format is {found!r:.60}")
    if newer:
        raise InputError(
            f"{os.fspath(path)} has format version {header['format_version']}: "
            "it needs a newer soundshell"
        )
    return header, arrays
