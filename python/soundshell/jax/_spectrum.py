"""Gives JAX the spectrum and its first derivatives, through a callback to the C++ library.

The callback returns the Jacobian of ln h^2 Omega with respect to those arguments that JAX has
perturbed. The tangent is linear in it, so JAX derives the reverse mode by itself.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.custom_derivatives import SymbolicZero
from jax.typing import ArrayLike

from .. import _core
from .._errors import InputError
from .._inputs.arguments import real_array
from .._inputs.declared import INPUTS
from .._inputs.keywords import given_keywords, plain_value, require_complete
from ._host import on_host

_CONTINUOUS = [n for n, one in INPUTS.items() if one.kind == "number" and one.part != "tolerance"]
# Every continuous input allows this value. It stands in for them while the call itself is checked.
_PLACEHOLDER = 0.3


@lru_cache(maxsize=16)
def _solver(options: tuple[tuple[str, Any], ...], names: tuple[str, ...]) -> _core.LogSpectra:
    return _core.LogSpectra(_core.SpectrumOptions(dict(options)), names)


@dataclass(frozen=True)
class _Callback:
    """The function that runs on the host. Its arguments are f and the inputs in `traced`.

    Attributes:
        traced: The names of the inputs that are JAX arrays or have a shape.
        constants: The other numbers, which keep their double precision whatever JAX's is.
        by: The arguments by which to differentiate.
    """

    solver: _core.LogSpectra
    traced: tuple[str, ...]
    constants: tuple[float, ...]
    dtype: np.dtype[Any]
    by: tuple[str, ...] = ()

    def shape(self, f: Any, *inputs: Any) -> tuple[int, ...]:
        """The axes of the points, one for the value and its derivatives, and the last of f."""
        points = np.broadcast_shapes(f.shape[:-1], *(x.shape for x in inputs))
        return *points, 1 + len(self.by), f.shape[-1]

    def __call__(self, f: Any, *inputs: Any) -> Any:
        *points, rows, count = self.shape(f, *inputs)
        values = np.empty((*points, len(inputs) + len(self.constants)))
        for i, x in enumerate((*inputs, *self.constants)):
            values[..., i] = np.asarray(x)
        values = values.reshape(-1, values.shape[-1])
        frequencies = np.empty((*points, count))
        frequencies[...] = np.asarray(f)
        found = self.solver(values, frequencies.reshape(len(values), count), self.by)
        largest = np.finfo(self.dtype).max
        np.clip(found, -largest, largest, out=found, where=np.isfinite(found))
        return found.reshape(*points, rows, count).astype(self.dtype)


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _logs(callback: _Callback, *arguments: jax.Array) -> Any:
    return on_host(callback, callback.shape(*arguments), *arguments)[..., 0, :]


def _logs_jvp(callback: _Callback, arguments: Any, tangents: Any) -> tuple[Any, Any]:
    moving = {
        name: tangent if name == "f" else tangent[..., None]
        for name, tangent in zip(("f", *callback.traced), tangents, strict=True)
        if not isinstance(tangent, SymbolicZero)
    }
    callback = replace(callback, by=tuple(moving))
    found = on_host(callback, callback.shape(*arguments), *arguments)
    logs = found[..., 0, :]
    terms = (found[..., i, :] * tangent for i, tangent in enumerate(moving.values(), 1))
    # In reverse mode, this also stops the NaN that a likelihood makes of an infinite value.
    return logs, jnp.where(jnp.isfinite(logs), sum(terms), 0)


_logs.defjvp(_logs_jvp, symbolic_zeros=True)


def _numbers(name: str, given: Any) -> Any:
    """A JAX array if `given` holds one, and otherwise a NumPy array."""
    if not any(isinstance(leaf, jax.Array) for leaf in jax.tree.leaves(given)):
        return real_array(name, given, unit=INPUTS[name].unit if name in INPUTS else None)
    array = jnp.asarray(given)
    if not jnp.isdtype(array.dtype, ("integral", "real floating")):
        raise InputError(f"{name} has the type {array.dtype}: it must be real", field=name)
    return array


def _frequencies(f: ArrayLike, dtype: np.dtype[Any]) -> Any:
    """Refuses a bad frequency unless it is traced, since it would make every point fail."""
    frequencies = _numbers("f", f)
    if not isinstance(frequencies, jax.core.Tracer):
        known, limits = np.asarray(frequencies, float), np.finfo(dtype)
        if not np.all((known >= limits.tiny) & (known <= limits.max)):
            message = f"f is not allowed: every frequency must be finite and above 0 in {dtype}"
            raise InputError(message, field="f")
    return frequencies


def _setting(name: str, value: Any) -> Any:
    if isinstance(value, jax.core.Tracer):
        raise InputError(
            f"{name} cannot be traced, since it is not a continuous input: give it as a constant, "
            "or list it in the static_argnames of jax.jit",
            field=name,
        )
    return plain_value(INPUTS[name], value)


def log_h2omega(f: ArrayLike, *, band: ArrayLike | None = None, **inputs: Any) -> jax.Array:
    """Returns the natural logarithm of `h2omega`, and takes the same arguments.

    Prefer it in single precision, where h^2 Omega underflows below 1e-38 and its square below
    1e-19. It too is +inf at a point that has no spectrum.
    """
    given = given_keywords(inputs)
    require_complete(given)
    options = {n: _setting(n, value) for n, value in given.items() if n not in _CONTINUOUS}
    numbers = {n: _numbers(n, value) for n, value in given.items() if n in _CONTINUOUS}
    if band is not None:
        numbers["band"] = _numbers("band", band)
    traced = {n: x for n, x in numbers.items() if isinstance(x, jax.Array) or x.ndim}
    constants = {n: float(x) for n, x in numbers.items() if n not in traced}
    constants = {n: x for n, x in constants.items() if n == "band" or x != INPUTS[n].default}
    names = (*traced, *constants)
    options |= {name: _PLACEHOLDER for name in names if name != "band"}
    solver = _solver(tuple(options.items()), names)

    dtype = jnp.result_type(float)
    frequencies = _frequencies(f, dtype)
    try:
        points = np.broadcast_shapes(*(x.shape for x in traced.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {x.shape}" for name, x in traced.items() if x.ndim)
        raise InputError(f"the inputs' shapes do not broadcast together: {shapes}") from None
    # All arguments get the axes of the points, so that those which vmap adds in front line up.
    logs = _logs(
        _Callback(solver, tuple(traced), tuple(constants.values()), dtype),
        jnp.asarray(frequencies, dtype).reshape(*(1 for _ in points), frequencies.size),
        *(jnp.broadcast_to(jnp.asarray(x, dtype), points) for x in traced.values()),
    )
    return jnp.reshape(logs, points + frequencies.shape)


def h2omega(f: ArrayLike, *, band: ArrayLike | None = None, **inputs: Any) -> jax.Array:
    """Returns today's h^2 Omega, as a function that JAX can compile, vectorise and differentiate.

    It works under `jit`, `vmap`, `grad`, `jacfwd` and `jacrev`, in JAX's default precision. The
    derivatives are those of `Spectrum.log_derivatives`. There are no second derivatives.

    Args:
        f: The frequencies in Hz, as a scalar or an array of any shape. They may be traced.
        band: The calibrated model's own error, in standard deviations. The values -2, 0 and 2 give
            the lower edge of `Spectrum.band`, the spectrum and the upper edge, and ln h^2 Omega is
            linear between and beyond them. Give it a standard normal prior to marginalise over it.
        **inputs: Any keywords of `soundshell.spectrum`. The numbers other than `rtol` may be
            traced, and may be arrays that broadcast together.

    Returns:
        An array with the axes of the inputs, followed by those of `f`. A point that has no
        spectrum, because there is no solution or a number is out of its range, gives +inf with
        zero derivatives. A sampler should reject it, and `jnp.isfinite` detects it.

    Raises:
        InputError: The call is wrong whatever its numbers are, as with an unknown keyword.
    """
    logs = log_h2omega(f, band=band, **inputs)
    valid = jnp.isfinite(logs)
    return jnp.where(valid, jnp.exp(jnp.where(valid, logs, 0)), jnp.inf)
