"""Stochastic compartment models: declare one, then solve, simulate and analyse it."""

from malaria import models
from malaria.analysis.branching import offspring_generating_functions, outbreak_probability
from malaria.analysis.calculus import ito
from malaria.analysis.equilibrium import disease_free_state, equilibria
from malaria.analysis.thresholds import next_generation_matrix, reproduction_number
from malaria.errors import RangeWarning, SolverError
from malaria.model import Model, Transition

__all__ = [
    "Model",
    "RangeWarning",
    "SolverError",
    "Transition",
    "disease_free_state",
    "equilibria",
    "ito",
    "models",
    "next_generation_matrix",
    "offspring_generating_functions",
    "outbreak_probability",
    "reproduction_number",
]
