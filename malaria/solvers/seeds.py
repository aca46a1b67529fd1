"""The seed of an ensemble, from which each path's stream is made."""

import secrets

import numpy as np

from malaria.errors import whole_number


def chosen_seed(seed: int | None) -> int:
    """The seed given, or a fresh one. Seeds fit a signed 64-bit attribute in netCDF."""
    if seed is None:
        return secrets.randbits(63)
    if (seed := whole_number(seed, "seed", least=0)) >= 2**63:
        raise ValueError(f"seed must be below 2**63, not {seed}.")
    return seed


def key_of(seed: int) -> np.ndarray:
    """256 well-mixed bits, from which each path's stream is seeded."""
    return np.random.SeedSequence(seed).generate_state(4, np.uint64)
