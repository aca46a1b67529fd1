import pytest

from malaria import Model, Transition


@pytest.fixture
def build():
    """A model from (rate, change) pairs, with I infected unless said otherwise."""

    def build(states, *events, infected=("I",), parameters=None, **more):
        transitions = [Transition(*event) for event in events]
        values = {"beta": 0.3, "gamma": 0.1, **(parameters or {})}
        return Model(states, values, transitions, infected=infected, **more)

    return build


@pytest.fixture
def sis(build):
    infection = ("beta*S*I/(S + I)", {"S": -1, "I": +1})
    return build({"S": 990, "I": 10}, infection, ("gamma*I", {"I": -1, "S": +1}))


@pytest.fixture
def sir(build):
    infection = ("beta*S*I/(S + I + R)", {"S": -1, "I": +1})
    return build({"S": 18, "I": 2, "R": 0}, infection, ("gamma*I", {"I": -1, "R": +1}))


@pytest.fixture
def birth_death(build):
    return build({"I": 1}, ("beta*I", {"I": +1}), ("gamma*I", {"I": -1}))
