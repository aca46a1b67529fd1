import numpy as np
import pytest
import sympy
from pytest import approx

from malaria import disease_free_state, equilibria, models


def test_sis_keeps_its_total_and_drops_the_zero_eigenvalue(sis):
    free, endemic = equilibria(sis)
    assert (free.state, free.stability) == ({"S": 1000, "I": 0}, "unstable")
    assert endemic.state == approx({"S": 1000 / 3, "I": 2000 / 3}, rel=1e-12)
    assert endemic.stability == "stable"
    assert [*free.eigenvalues, *endemic.eigenvalues] == approx([0.2, -0.2])


@pytest.mark.parametrize(
    ("beta", "kinds"),
    [(0.05, ["stable"]), (0.1, ["undecided"]), (0.1 + 1e-7, ["unstable", "stable"])],
)
def test_sis_around_its_threshold(sis, beta, kinds):
    assert [each.stability for each in equilibria(sis.with_values(beta=beta))] == kinds


@pytest.mark.parametrize("size", [1e-6, 1, 1e12])
def test_the_scale_does_not_matter(sis, size):
    found = equilibria(sis.with_values(S=0.99 * size, I=0.01 * size))
    assert [each.state["I"] / size for each in found] == approx([0, 2 / 3], rel=1e-12)


def test_a_total_that_only_the_rates_conserve(build):
    model = build(
        {"S": 90, "I": 10},
        ("mu*(S + I)", {"S": +1}),
        ("mu*S", {"S": -1}),
        ("mu*I", {"I": -1}),
        ("beta*S*I/(S + I)", {"S": -1, "I": +1}),
        parameters={"mu": 1 / 70},
    )
    assert [each.state["S"] for each in equilibria(model)] == approx([100, 100 / 70 / 0.3])
    assert disease_free_state(model, symbolic=True) == {"S": 100, "I": 0}


def test_seir_sei_has_four_as_its_halves_are_uncoupled():
    found = equilibria(models.seir_sei())
    assert [each.stability for each in found] == ["unstable"] * 3 + ["stable"]
    endemic = [113.6667, 142.8047, 194.7337, 354.0613, 37.5, 6.94444, 55.55556]
    assert list(found[-1].state.values()) == approx(endemic, rel=1e-6)


def test_ross_equilibrium_of_vector_bias_without_bias():
    a, b, r, m = 7, 30, 365 / 180 + 1 / 70, 365 / 20
    shares = np.array([(a * b - r * m) / (b * (a + r)), (a * b - r * m) / (a * (b + m))])
    assert list(equilibria(models.vector_bias())[1].state.values()) == approx(50 * shares)


@pytest.mark.parametrize(
    ("model", "state"),
    [
        (models.vertical_transmission(), [1.895 / 2.1724, 0, 0]),
        (models.bed_nets(), [1000, 0, 1e4 / 1.8, 0]),
    ],
)
def test_papers_below_the_threshold(model, state):
    (only,) = equilibria(model)
    assert only.stability == "stable"
    assert list(only.state.values()) == approx(state, rel=1e-12)
    assert disease_free_state(model) == approx(only.state, rel=1e-12)


def test_random_polynomials_give_all_their_roots(build):
    random = np.random.default_rng(1)
    for _ in range(10):
        roots = np.sort(10 ** random.uniform(-2, 4, 5))
        names = dict(zip("abcde", roots, strict=True))
        model = build({"I": 1}, ("(a-I)*(b-I)*(c-I)*(d-I)*(e-I)", {"I": 1}), parameters=names)
        found = equilibria(model)
        assert [each.state["I"] for each in found] == approx(roots, rel=1e-9)
        assert [each.stability for each in found] == ["stable", "unstable"] * 2 + ["stable"]


def test_roots_that_are_transcendental_negative_double_or_absent(build):
    (root,) = equilibria(build({"I": 3}, ("exp(-I) - I", {"I": 1})))
    assert root.state["I"] == approx(0.5671432904097838)  # the omega constant
    signed = build({"I": 3}, ("4 - I**2", {"I": 1}), ranges={"I": (None, None)})
    assert [each.state["I"] for each in equilibria(signed)] == approx([-2, 2])
    (double,) = equilibria(build({"I": 3}, ("I**2 - 2*I + 1", {"I": 1})))
    assert (double.state["I"], double.stability) == (approx(1), "undecided")
    assert equilibria(build({"I": 3}, ("1 + I", {"I": 1}))) == []


def test_a_centre_is_undecided(build):
    events = ("S", {"S": 1}), ("S*I", {"S": -1, "I": 1}), ("2*I", {"I": -1})
    centre = equilibria(build({"S": 1, "I": 1}, *events))[-1]
    assert (centre.state, centre.stability) == (approx({"S": 2, "I": 1}), "undecided")


def test_a_continuum_is_refused(sir, build):
    for model in (sir, build({"I": 1}, ("sin(I)", {"I": 1}))):
        with pytest.raises(ValueError, match="continuum or number over 200"):
            equilibria(model)


def test_sir_returns_its_cases_to_the_susceptible(sir):
    assert disease_free_state(sir.with_values(R=30)) == {"S": 20, "I": 0, "R": 30}


def test_cases_of_unknown_origin_are_refused(build):
    events = [(f"beta*{s}*I", {s: -1, "I": 1}) for s in "AB"] + [("gamma*I", {"I": -1})]
    model = build({"A": 5, "B": 7, "I": 1}, *events)
    with pytest.raises(ValueError, match="may belong to A or B"):
        disease_free_state(model)
    assert disease_free_state(model.with_values(I=0)) == {"A": 5, "B": 7, "I": 0}


def test_logistic_hosts_settle_at_their_capacity(build):
    events = ("S*(1 - S/K)", {"S": 1}), ("beta*S*I", {"S": -1, "I": 1}), ("gamma*I", {"I": -1})
    model = build({"S": 5, "I": 1}, *events, parameters={"K": 80})
    assert disease_free_state(model) == approx({"S": 80, "I": 0})
    assert disease_free_state(model, symbolic=True)["S"] == sympy.Symbol("K")


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (("1", {"I": 1}, "import"), "'import'.* goes on when nobody is infected"),
        (("1 + 2*S", {"S": 1}), "no disease-free state"),
        (("S + S*(S - 1)*(2 - S)", {"S": 1}), "several disease-free states"),
    ],
)
def test_no_single_disease_free_state(build, event, message):
    model = build({"S": 5, "I": 1}, ("S", {"S": -1}), ("gamma*I", {"I": -1}), event)
    with pytest.raises(ValueError, match=message):
        disease_free_state(model)


def test_six_competing_strains_have_an_equilibrium_for_every_subset(build):
    sizes = dict(zip("IJKLMN", [0.1, 3, 900, 20, 0.5, 70], strict=True))
    crowding = " + ".join(f"{name}/{size}" for name, size in sizes.items())
    events = [(f"{s}*(1 - {s}/{size} - ({crowding})/4)", {s: 1}) for s, size in sizes.items()]
    found = equilibria(build(dict.fromkeys(sizes, 5), *events))
    assert len({tuple(x > 0 for x in each.state.values()) for each in found}) == len(found) == 64
    assert [each.stability for each in found].count("stable") == 1
