"""The seed of an ensemble, from which each path's stream is made."""

import secrets
from typing import TypeAlias

import numpy as np

from malaria.errors import whole_number

Seed: TypeAlias = int | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | None


def chosen_seed(seed: Seed) -> int:
    """The seed given, or one drawn. Seeds fit a signed 64-bit attribute in netCDF."""
    if seed is None:
        return secrets.randbits(63)
    if isinstance(seed, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(2**63))
    if (seed := whole_number(seed, "seed", least=0)) >= 2**63:
        raise ValueError(f"seed must be below 2**63, not {seed}.")
    return seed


def key_of(seed: int) -> np.ndarray:
    """256 well-mixed bits, from which each path's stream is seeded."""
    return np.random.SeedSequence(seed).generate_state(4, np.uint64)
