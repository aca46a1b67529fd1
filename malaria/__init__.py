"""Stochastic compartment models: declare one, then solve, simulate and analyse it."""

from malaria import models
from malaria.errors import RangeWarning, SolverError
from malaria.model import Model, Transition

__all__ = ["Model", "RangeWarning", "SolverError", "Transition", "models"]
