"""Seeded random numbers that live in a walk's own `state`, so that threads do not affect them."""

from typing import Any

import numpy as np

from xl_ipmps.solvers.compiling import kernel


@kernel
def uniform(state: Any) -> float:
    """A number in (0, 1), from Marsaglia's xorshift generator."""
    bits = state[0].random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    state[0].random = bits
    return (float(bits >> np.uint64(12)) + 0.5) / 2.0**52


@kernel
def below(state: Any, limit: int) -> int:
    """A whole number from 0 up to, but without, `limit`."""
    return int(uniform(state) * limit)


@kernel
def spread(state: Any, low: float, high: float) -> float:
    """A number between `low` and `high`, as likely in one order of magnitude as in another."""
    scaled: float = low * (high / low) ** uniform(state)
    return scaled
