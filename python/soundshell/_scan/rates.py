"""Places a row of a table on the axes of a plot, whichever of the two rates it has."""

import math
from collections.abc import Mapping
from typing import Any


def with_both_rates(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """Either of beta/H and r_star gives the other, in flat space, if the wall's speed is known."""
    if "vw" not in inputs or min(inputs.get("cs2_sym", 1), 1) <= 0:
        return dict(inputs)
    speed = max(inputs["vw"], math.sqrt(inputs.get("cs2_sym", 1 / 3)))
    product = (8 * math.pi) ** (1 / 3) * speed
    pairs = (("r_star", "beta_over_h"), ("beta_over_h", "r_star"))
    return {one: product / inputs[other] for one, other in pairs if inputs.get(other)} | dict(
        inputs
    )
