"""The spectrum as a JAX function, for samplers and optimisers that use derivatives.

    import jax
    import soundshell.jax

    def height(alpha):
        return soundshell.jax.log_h2omega(3e-3, vw=0.9, alpha=alpha, beta_over_h=100, t_star=100)

    print(jax.jit(jax.grad(height))(0.2))

The values and derivatives come from the C++ library, which runs on the host's processor.
"""

from importlib.util import find_spec

if find_spec("jax") is None:
    raise ModuleNotFoundError("soundshell.jax needs JAX: pip install 'soundshell[jax]'", name="jax")

from ._pulsars import pulsar_log_likelihood
from ._spectrum import h2omega, log_h2omega

__all__ = ["h2omega", "log_h2omega", "pulsar_log_likelihood"]
