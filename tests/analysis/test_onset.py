"""A declaration that hides the threshold is refused; parameters may switch transmission off."""

import pytest
from pytest import approx

import malaria
from malaria import models, reproduction_number

INFECT, RECOVER = ("beta*S*I/100", {"S": -1, "I": 1}), ("gamma*I", {"I": -1, "R": 1})
SIR = {"S": 99, "I": 1, "R": 0}
BITES = [("V*S/100", {"S": -1, "I": 1}), ("M*I/100", {"M": -1, "V": 1}), ("V", {"V": -1})]
SPECIES = SIR | {"M": 50, "V": 0}


def deaths(names):
    return [(f"{name}/1000", {name: -1}) for name in names]


def refused(model, message):
    for analyse in (
        reproduction_number,
        lambda model: reproduction_number(model, symbolic=True),
        malaria.next_generation_matrix,
        malaria.outbreak_probability,
        malaria.offspring_generating_functions,
    ):
        with pytest.raises(ValueError, match=message):
            analyse(model)


@pytest.mark.parametrize(
    "events",
    [
        [INFECT, RECOVER, *deaths("SIR")],
        [INFECT, RECOVER, ("-S/1000", {"S": 1})],
        [INFECT, RECOVER, ("S/1000", {"S": -1, "R": 1})],
        [INFECT, ("gamma*I", {"I": -1, "S": 1}), *deaths("SI")],
        [("beta*S*I/(S + I + R)", INFECT[1]), RECOVER, *deaths("SIR")],
        [("beta*S*I/(S + I + R)", INFECT[1]), RECOVER, ("S/1000", {"S": -1, "R": 1})],
    ],
)
def test_susceptibles_that_drain_away(build, events):
    refused(build(SIR, *events), "nobody is left in S.* Add the births")


def test_mosquitoes_that_drain_away_beside_direct_transmission(build):
    events = [INFECT, RECOVER, *BITES, *deaths("M")]
    refused(build(SPECIES, *events, infected=["I", "V"]), "nobody is left in M ")
    larvae = [("L", {"M": 1}), ("L", {"L": -1})]
    refused(build(SPECIES | {"L": 9}, *events, *larvae, infected=["I", "V"]), "left in M ")


def test_people_that_drain_away_from_under_the_bites(build):
    bites = [(f"{rate}/(S + I)", change) for rate, change in BITES[:2]]
    model = build(SPECIES, RECOVER, *bites, BITES[2], *deaths("S"), infected=["I", "V"])
    refused(model, "nobody is left in S ")


@pytest.mark.parametrize("birth", ["r", "r*M*(1 - M/50)"])
def test_parameters_may_leave_no_mosquitoes(build, birth):
    events = [RECOVER, *BITES, *deaths("M"), (birth, {"M": 1})]
    model = build(SPECIES, *events, infected=["I", "V"], parameters={"r": 0})
    assert reproduction_number(model) == malaria.outbreak_probability(model) == 0


@pytest.mark.parametrize("name", ["Lambda_v", "beta", "p_h"])
def test_parameters_may_switch_off_a_papers_model(name):
    model = models.bed_nets().with_values(**{name: 0})
    assert reproduction_number(model) == 0
    assert reproduction_number(model, symbolic=True).subs(model.parameters) == 0


def test_states_may_empty_where_others_stay_at_risk(build):
    again = ("beta*R*I/200", {"R": -1, "I": 1})
    leaky = build(SIR, INFECT, RECOVER, again, ("S", {"S": -1, "R": 1}))
    assert reproduction_number(leaky.with_values(S=100, I=0)) == approx(1.5)
    renewed = build(SIR, INFECT, RECOVER, again, ("0.1", {"S": 1}), *deaths("SR"))
    assert reproduction_number(renewed.with_values(R=30)) == approx(3)


@pytest.mark.parametrize(
    ("events", "name"),
    [
        ([RECOVER, *BITES], "V"),
        ([INFECT, RECOVER, *BITES], "V"),
        ([INFECT, RECOVER, ("R/100", {"R": -1, "I": 1})], "R"),  # relapse
        ([(INFECT[0], {"S": -1, "V": 1}), ("V", {"V": -1, "I": 1}), RECOVER], "V"),  # latency
        ([("beta*S*(I + V)/100", INFECT[1]), RECOVER, ("I", {"V": 1}), *deaths("V")], "V"),
    ],
)
def test_a_carrier_left_out(build, events, name):
    refused(build(SPECIES, *events), f"If {name} carries infection, add it to infected=")


def test_a_way_back_that_is_switched_off_is_no_carrier(build):
    model = build(SIR, INFECT, RECOVER, ("r*R", {"R": -1, "I": 1}), parameters={"r": 0.0})
    assert reproduction_number(model.with_values(S=100, I=0)) == approx(3)


def test_a_counter_declared_infected(build):
    counted = (INFECT[0], INFECT[1] | {"C": 1})
    refused(build(SIR | {"C": 0}, counted, RECOVER, infected=["I", "C"]), "C.* out of infected=")


@pytest.mark.parametrize("beta", [0.3, 0.1, 0.05])
@pytest.mark.parametrize(
    "net",
    [
        ("beta*S*I/100 - gamma*I", {"I": 1}),
        ("(beta*S/100 - gamma)*I", {"I": 1}),
        ("gamma*I - beta*S*I/100", {"I": -1}),
        ("beta*I*(1 - I/100) - gamma*I", {"I": 1}),
    ],
)
def test_a_net_rate(build, net, beta):
    model = build(SIR, ("-beta*S*I/100", {"S": 1}), net, *deaths("I"), parameters={"beta": beta})
    refused(model, "is a net rate.* Split")


@pytest.mark.parametrize(
    "rate", ["beta*(1 - e)*S*I/50", "beta*S*I/50 - e*beta*S*I/50", "0.3*I*(110 - R - I)/100"]
)
def test_a_difference_need_not_be_a_net_rate(build, rate):
    model = build(SIR | {"R": 10}, (rate, INFECT[1]), RECOVER, parameters={"e": 0.5})
    assert reproduction_number(model) == approx(3)


def test_a_rate_that_would_turn_negative_only_out_of_range_is_no_net_rate(build):
    events = [("beta*I*(N - I - V)/100", {"I": 1}), ("gamma*I", {"I": -1, "N": -1})]
    model = build({"N": 100, "I": 0}, *events, parameters={"V": 50})
    assert reproduction_number(model) == approx(1.5)
    events = [("I*(V - I)", {"I": 1}), ("I", {"I": -1})]
    assert reproduction_number(build({"I": 0}, *events, parameters={"V": 0})) == 0


def test_transmission_that_no_parameter_could_switch_on(build):
    one_way = build(SPECIES, RECOVER, *BITES[1:], infected=["I", "V"])
    all_infected = build(SIR, INFECT, RECOVER, *deaths("S"), infected=["S", "I"])
    for model in (one_way, all_infected):
        with pytest.raises(ValueError, match="no new infection leads to another"):
            reproduction_number(model)
