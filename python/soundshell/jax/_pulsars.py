"""Gives JAX the smoothed likelihood of pulsar data and its gradient, through a callback to C++."""

from __future__ import annotations

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.typing import ArrayLike

from .._errors import InputError
from .._inputs.arguments import Array, real
from .._observe.pulsars import PulsarData
from ._host import on_host

_LARGEST_LOG = 700  # The exponential of a larger number would overflow.


def _value_and_gradient(data: PulsarData, width: float, log_h2omega: Any) -> Array:
    """ln L and then its derivatives, along the last axis. It runs on the host."""
    logs = np.asarray(log_h2omega)
    valid = np.all(logs < _LARGEST_LOG, axis=-1)  # false for NaN too
    found = np.zeros((*valid.shape, 1 + data.bins), logs.dtype)
    found[..., 0] = -np.inf
    values, gradients = data._core.smooth(np.exp(logs[valid], dtype=float).ravel(), width)
    found[valid] = np.column_stack([values, gradients.reshape(-1, data.bins)])
    return found


def _on_host(data: PulsarData, width: float, logs: jax.Array) -> Any:
    shape = *logs.shape[:-1], 1 + data.bins
    return on_host(partial(_value_and_gradient, data, width), shape, logs)


@partial(jax.custom_jvp, nondiff_argnums=(0, 1))
def _log_likelihood(data: PulsarData, width: float, logs: jax.Array) -> Any:
    return _on_host(data, width, logs)[..., 0]


@_log_likelihood.defjvp
def _log_likelihood_jvp(data: PulsarData, width: float, logs: Any, tangents: Any) -> Any:
    found = _on_host(data, width, *logs)
    return found[..., 0], jnp.sum(found[..., 1:] * tangents[0], axis=-1)


def pulsar_log_likelihood(
    data: PulsarData, log_h2omega: ArrayLike, *, width: float = 0.01
) -> jax.Array:
    """Returns the smoothed ln L of pulsar data, as a function that JAX can differentiate once.

    It equals ``data.log_likelihood(exp(log_h2omega), smooth=True, width=width)``, and works under
    `jit`, `vmap` and both modes of differentiation.

    Args:
        data: The free spectrum.
        log_h2omega: The natural logarithm of h^2 Omega at ``data.f``, along the last axis. Add
            another background to it with `jnp.logaddexp`.
        width: The range of log10 rho over which the data's densities are smoothed.

    Returns:
        ln L for each signal. It is -inf with a zero gradient if the signal is +inf or NaN, as for a
        point that has no spectrum, so that a sampler rejects the point.
    """
    if not isinstance(data, PulsarData):
        message = f"data = {data!r:.60} is not allowed: it must be a PulsarData"
        raise InputError(message, field="data")
    logs = jnp.asarray(log_h2omega, jnp.result_type(float))
    # An error inside the callback would end a chain, so the shape and the width are checked here.
    data.log_likelihood(np.zeros(logs.shape[-1:]), smooth=True, width=width)
    result: jax.Array = _log_likelihood(data, real("width", width), logs)
    return result
