"""Calls a NumPy function from JAX. The function returns its own first derivatives."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

import jax
import jax.numpy as jnp


@partial(jax.custom_jvp, nondiff_argnums=(0, 1))
def on_host(function: Callable[..., Any], shape: tuple[int, ...], *arguments: jax.Array) -> Any:
    """The function's result, which has this shape and the type of the first argument.

    Under `vmap`, every argument gains a leading axis, which may have the length 1.
    """
    if not any(isinstance(x, jax.core.Tracer) for x in arguments):
        return jnp.asarray(function(*arguments))  # This spares a compilation.
    result = jax.ShapeDtypeStruct(shape, arguments[0].dtype)
    return jax.pure_callback(function, result, *arguments, vmap_method="expand_dims")


@on_host.defjvp
def _second_derivative(*_: Any) -> NoReturn:
    raise NotImplementedError(
        "soundshell.jax has first derivatives only. For the curvature of a likelihood, build the "
        "Fisher matrix from jax.jacfwd of the spectrum"
    )
