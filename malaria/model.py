"""The one declaration from which every equation, solver and diagram is made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import sympy

from malaria import checks, display, expressions
from malaria.errors import finite_number, unknown_name

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Formula: TypeAlias = str | float | sympy.Expr


class _Value:
    """Pickling for frozen dataclasses that hold read-only mappings."""

    def __getstate__(self: Any) -> dict[str, Any]:
        def thaw(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(thaw, value))
            return dict(value) if isinstance(value, Mapping) else value

        return {each.name: thaw(getattr(self, each.name)) for each in fields(self)}

    def __setstate__(self: Any, state: dict[str, Any]) -> None:
        self.__init__(**state)


@dataclass(frozen=True)
class Transition(_Value):
    """One kind of event.

    Args:
        rate: Events per unit of time, as text: ``"beta*S*I/N"``.
        change: What one event adds to each state: ``{"S": -1, "I": +1}``.
        name: What tables and error messages call it.
    """

    rate: Formula
    change: Mapping[str, float] = field(hash=False)
    name: str = ""

    def __post_init__(self) -> None:
        change = checks.mapping(self.change, "A transition's change", "{'S': -1, 'I': +1}")
        amounts = {s: finite_number(n, f"The change of {s}") for s, n in change.items()}
        if not any(amounts.values()):
            raise ValueError(f"The transition at rate {self.rate} changes nothing; name a state.")
        exact = {s: int(n) if n.is_integer() else n for s, n in amounts.items() if n}
        object.__setattr__(self, "change", MappingProxyType(exact))

    def __str__(self) -> str:
        rate = checks.excerpt(self.rate)
        return f"transition {self.name!r} (rate {rate})" if self.name else f"transition {rate!r}"


@dataclass(frozen=True, repr=False)
class Model(_Value):
    """A compartment model. It never changes: each ``with_`` method returns a new one.

    Args:
        states: Each state's initial value.
        parameters: Each parameter's value.
        transitions: The events that move the states.
        infected: The states that carry infection. Thresholds and extinction need them.
        noise: For each Wiener process, its Itô coefficient in each state: ``[{"S": "0.1*S"}]``.
        delays: Each delay's length, or its scipy.stats distribution. Rates say ``I(t - T)``.
        correlation: The correlation matrix of the Wiener processes. They are independent without.
        definitions: Abbreviations, such as ``{"N": "S + I"}``. Each may use those before it.
        ranges: Limits ``(low, high)`` on states and parameters. A limit is a number, ``None`` for
            no limit, or a formula. A state that is not named here has ``(0, None)``.
    """

    states: Mapping[str, float] = field(hash=False)
    parameters: Mapping[str, float] = field(default_factory=dict, hash=False)
    transitions: Sequence[Transition] = ()
    _: KW_ONLY
    infected: Sequence[str] = ()
    noise: Sequence[Mapping[str, Formula]] = field(default=(), hash=False)
    delays: Mapping[str, Any] = field(default_factory=dict, hash=False)
    correlation: Any = None
    definitions: Mapping[str, Formula] = field(default_factory=dict, hash=False)
    ranges: Mapping[str, tuple[Formula | None, Formula | None]] = field(
        default_factory=dict, hash=False
    )

    def __post_init__(self) -> None:
        for name, value in checks.normalised_fields(self).items():
            object.__setattr__(self, name, value)
        # Parsed now, so that a mistake in a formula shows where it is declared.
        _ = self._vocabulary, self.rates, self.diffusion
        checks.within_ranges(self, {**self.states, **self.parameters})

    def parse(self, formula: Formula) -> sympy.Expr:
        """A formula in the model's names as a SymPy expression, with definitions written out.

        Each name is the plain ``sympy.Symbol`` of that name.
        """
        return checks.parsed(formula, self._vocabulary)

    @cached_property
    def rates(self) -> sympy.ImmutableMatrix:
        """The rate of each transition, as a column."""
        rates = [self.parse(transition.rate) for transition in self.transitions]
        return sympy.ImmutableMatrix(len(rates), 1, rates)

    @cached_property
    def stoichiometry(self) -> sympy.ImmutableMatrix:
        """The change of each state (rows) by each transition (columns)."""
        changes = [each.change.get(state, 0) for state in self.states for each in self.transitions]
        return sympy.ImmutableMatrix(len(self.states), len(self.transitions), changes)

    @cached_property
    def drift(self) -> sympy.ImmutableMatrix:
        """The right-hand side of each state's differential equation, as a column."""
        return self.stoichiometry * self.rates

    @cached_property
    def diffusion(self) -> sympy.ImmutableMatrix:
        """The coefficient in each state (rows) of each Wiener process (columns)."""
        terms = [self.parse(each.get(state, 0)) for state in self.states for each in self.noise]
        return sympy.ImmutableMatrix(len(self.states), len(self.noise), terms)

    def with_values(self, /, **values: Any) -> Model:
        """The same model with other parameters, delays or initial values."""
        groups = {group: dict(getattr(self, group)) for group in ("states", "parameters", "delays")}
        owners = {name: group for group in groups.values() for name in group}
        for name, value in values.items():
            if name in self.definitions:
                raise ValueError(f"{name} stands for {self.definitions[name]}; set those names.")
            if name not in owners:
                raise ValueError(unknown_name(name, owners))
            owners[name][name] = value
        return replace(self, **groups)  # type: ignore[arg-type]

    def with_parameter_noise(self, /, **intensities: Formula) -> Model:
        """Add white noise to parameters: ``beta dt`` becomes ``beta dt + sigma dW``.

        A number becomes the new parameter ``sigma_beta``; a formula is used as it is.
        """
        model = self
        for name, intensity in intensities.items():
            if name not in self.parameters:
                raise ValueError(unknown_name(name, self.parameters, "parameter"))
            symbol = sympy.Symbol(name)
            slopes = display.written_drift(self, spelling_out=symbol).diff(symbol)
            if slopes.diff(symbol).applyfunc(sympy.cancel).values():
                raise ValueError(
                    f"White noise on {name} has no meaning, as the rates are not linear in it. "
                    "Make it a state with its own noise, or draw it once a path with sample_ode."
                )
            if not slopes.values():
                raise ValueError(f"No rate depends on {name}, so noise on it would do nothing.")
            model = model._with_wiener_process(name, intensity, slopes)
        return model

    def with_state_noise(self, /, **intensities: Formula) -> Model:
        """Add noise proportional to states: ``sigma S dW``, with one Wiener process each.

        A number becomes the new parameter ``sigma_S``; a formula is used as it is.
        """
        model = self
        for name, intensity in intensities.items():
            if name not in self.states:
                raise ValueError(unknown_name(name, self.states, "state"))
            column = [sympy.Symbol(state) if state == name else 0 for state in self.states]
            model = model._with_wiener_process(name, intensity, column)
        return model

    def with_demographic_noise(self) -> Model:
        """Add the noise of counting: ``change * sqrt(rate) dW`` for each transition."""
        checks.refuse_delays(self, "with_demographic_noise")
        noise = [
            {state: n * sympy.sqrt(display.written(self, e.rate)) for state, n in e.change.items()}
            for e in self.transitions
        ]
        return self._with_noise(noise, self.parameters)

    def with_correlation(self, correlation: Any) -> Model:
        """Correlate the Wiener processes, by a matrix or by one number for every pair."""
        if np.ndim(correlation) == 0:
            pairs = np.full((len(self.noise),) * 2, finite_number(correlation, "The correlation"))
            correlation = np.where(np.eye(len(self.noise)), 1, pairs)
        return replace(self, correlation=correlation)

    def without_noise(self) -> Model:
        """The same model with no Wiener processes."""
        return replace(self, noise=(), correlation=None)

    def table(self) -> pd.DataFrame:
        """The transitions, one a row, with changes and rates in LaTeX."""
        return display.transition_table(self)

    def diagram(self) -> Figure:
        """The flow diagram, as a Matplotlib figure."""
        from malaria.diagram import flow_diagram

        return flow_diagram(self)

    def __repr__(self) -> str:
        return display.as_text(self)

    def _repr_latex_(self) -> str:
        return display.as_latex(self)

    @cached_property
    def _vocabulary(self) -> expressions.Vocabulary:
        names = expressions.Vocabulary((*self.states,), (*self.parameters,), (*self.delays,))
        for name, formula in self.definitions.items():
            known = (*names.definitions, (name, checks.parsed(formula, names)))
            names = replace(names, definitions=known)
        return names

    def _with_wiener_process(self, name: str, intensity: Formula, column: Sequence[Any]) -> Model:
        parameters = dict(self.parameters)
        if not isinstance(intensity, str | sympy.Expr):
            sigma = f"sigma_{name}"
            if sigma in parameters:
                raise ValueError(
                    f"{sigma} is a parameter already. Change it by with_values({sigma}=...), or "
                    f"add another Wiener process of that intensity by {name}={sigma!r}."
                )
            parameters[sigma] = finite_number(intensity, f"The noise on {name}")
            scale = sympy.Symbol(sigma)
        else:
            scale = display.written(self, intensity)
        terms = {state: scale * g for state, g in zip(self.states, column, strict=True) if g != 0}
        return self._with_noise([terms], parameters)

    def _with_noise(self, noise: Sequence[Any], parameters: Mapping[str, float]) -> Model:
        correlation = None
        if self.correlation is not None:
            correlation = np.eye(len(self.noise) + len(noise))
            correlation[: len(self.noise), : len(self.noise)] = self.correlation
        noise = (*self.noise, *noise)
        return replace(self, noise=noise, parameters=parameters, correlation=correlation)
