"""What a model is made of, and the equations that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import sympy

from malaria.errors import excerpt, finite_number, mapping
from malaria.model import formulas
from malaria.model.formulas import Formula, parsed
from malaria.model.readonly import ReadOnly


class _Value:
    """A frozen dataclass that pickles as its fields alone, and is checked again on loading."""

    def __getstate__(self: Any) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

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
        change = mapping(self.change, "A transition's change", "{'S': -1, 'I': +1}")
        amounts = {s: finite_number(n, f"The change of {s}") for s, n in change.items()}
        if not any(amounts.values()):
            raise ValueError(f"The transition at rate {self.rate} changes nothing; name a state.")
        exact = {s: int(n) if n.is_integer() else n for s, n in amounts.items() if n}
        object.__setattr__(self, "change", ReadOnly(exact))

    def __str__(self) -> str:
        rate = excerpt(self.rate)
        return f"transition {self.name!r} (rate {rate})" if self.name else f"transition {rate!r}"


@dataclass(frozen=True, repr=False)
class Declaration(_Value):
    """The fields of a `Model`, which describes them, before they are checked."""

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

    def parse(self, formula: Formula) -> sympy.Expr:
        """A formula in the model's names as a SymPy expression, with definitions written out.

        Each name is the plain ``sympy.Symbol`` of that name.
        """
        return parsed(formula, self._vocabulary)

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

    @cached_property
    def _vocabulary(self) -> formulas.Vocabulary:
        names = formulas.Vocabulary((*self.states,), (*self.parameters,), (*self.delays,))
        for name, formula in self.definitions.items():
            known = (*names.definitions, (name, parsed(formula, names)))
            names = replace(names, definitions=known)
        return names
