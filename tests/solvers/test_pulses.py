"""No solver steps over a pulse. The models are drawn at random within a few structures."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from malaria import Model, SolverError, Transition, ode_moments, sample_ode, simulate_sde, solve_ode

pytestmark = pytest.mark.filterwarnings("error")

END = 10_000
# Each shape lies near the time s and has the area w, or for "sine" has five crests of that area.
SHAPES = {
    "box": "step(t - s)*step(s + w - t)",
    "tent": "max(0, min(t - s, s + 2*w - t))/w",
    "bell": "exp(-pi*((t - s)/w)**2)",
    "edges": "(tanh(9*(t - s)/w) - tanh(9*(t - s - w)/w))/2",
    "sine": "(sin(pi*(t - s)/2000)**2)**(2000**2/(pi*w**2))",
}
CAMPAIGN = Model(
    {"I": 1000.0, "cured": 0.0},
    {"s": 500.0, "w": 1.0, **dict.fromkeys(SHAPES, 0.0)},
    [Transition(f"{name}*I*{shape}", {"I": -1, "cured": 1}) for name, shape in SHAPES.items()],
)
BOX = Model({"I": 1.0}, {"k": 1, "s": 50, "w": 3}, [Transition(f"k*I*{SHAPES['box']}", {"I": -1})])


def area(shape, w):
    return (
        5 * 2000 / np.pi * special.beta(2000**2 / (np.pi * w**2) + 0.5, 0.5)
        if shape == "sine"
        else w
    )


@pytest.mark.parametrize("seed", range(len(SHAPES)))
def test_the_solvers_agree_with_the_area_of_a_drawn_pulse(seed):
    random, shape = np.random.default_rng(seed), list(SHAPES)[seed]
    w, law = random.uniform(0.3, 1), stats.uniform(100, 1800)
    model = CAMPAIGN.with_values(w=w, **{shape: 0.5 / w})
    left = 1000 * np.exp(-0.5 / w * area(shape, w))
    paths = sample_ode(model, [0, END], {"s": law}, paths=4, seed=seed).isel(time=-1)
    np.testing.assert_allclose(paths.I, left, rtol=1e-6)
    np.testing.assert_allclose(paths.cured, 1000 - left, rtol=1e-6)
    mean, variance = ode_moments(model, [0, END], {"s": law}, nodes=2).I[:, -1].values
    assert mean == pytest.approx(left, rel=1e-6) and variance < 1e-6
    alone = Model(model.states, model.parameters, [model.transitions[seed]])
    one = solve_ode(alone.with_values(s=float(paths.s[0])), [0, END])
    assert float(one.I[-1]) == pytest.approx(left, rel=1e-7)


def test_a_path_with_a_pulse_does_not_depend_on_the_others():
    model, laws = CAMPAIGN.with_values(box=1), {"s": stats.uniform(100, 1800)}
    few, more = (sample_ode(model, [0, 2000], laws, paths=n, seed=1).I for n in (2, 5))
    np.testing.assert_array_equal(few, more[:2])


@pytest.mark.parametrize(
    ("rate", "total"),
    [
        ("step(cos(2*pi*t/1000) - cos(pi/1000))", 10),
        ("exp(-pi*(100*(t - 5000))**2)", 0.01),
        ("1e5*step(t - 777)*step(777.00001 - t)", 1),
        ("max(t/1e4, 1.3 - 2*abs(t - 3000))", 5000.5),
    ],
)
def test_a_counter_adds_up_awkward_pulses(rate, total):
    model = Model({"C": 0}, {}, [Transition(rate, {"C": 1})])
    assert float(solve_ode(model, [0, END]).C[-1]) == pytest.approx(total, rel=1e-7, abs=0)


def test_a_dose_long_after_the_last_has_decayed():
    events = [
        Transition("step(t - 3333)*step(3334 - t)", {"D": 1}),
        Transition("D", {"D": -1, "C": 1}),
    ]
    assert solve_ode(Model({"C": 0, "D": 1}, {}, events), [0, END]).C[-1] == pytest.approx(2)


def test_a_pulse_with_delays():
    events = [*BOX.transitions, Transition("I(t - T)/1000", {"C": 1})]
    model = Model({"I": 1, "C": 0}, {"k": 1, "s": 0, "w": 0.25}, events, delays={"T": 7})
    for s in 300.1, 500:

        def infected(t, s=s):
            return np.exp(-np.clip(t - s, 0, 0.25))

        result = solve_ode(model.with_values(s=s), [0, s, s + 0.1, s + 0.25, 1000], rtol=1e-6)
        np.testing.assert_allclose(result.I, infected(result.time), rtol=1e-5)
        total = integrate.quad(infected, -7, 993, points=[s, s + 0.25])[0]
        assert result.C[-1] == pytest.approx(total / 1000, rel=1e-5)
    with pytest.raises(SolverError, match="lasts 1e-06, too short"):
        solve_ode(model.with_values(s=5, w=1e-6), [0, 1000])


@pytest.mark.parametrize(
    "run",
    [
        lambda model, dt: solve_ode(model, [0, 100], method="euler", dt=dt),
        lambda model, dt: simulate_sde(model.with_state_noise(I=0.01), [0, 100], dt=dt, seed=1),
    ],
)
def test_a_fixed_step_that_is_too_long_for_a_pulse_is_reported(run):
    for s in 0, 51:
        with pytest.warns(RuntimeWarning, match="dt = 5 is too long for the pulse.* lasts 3:"):
            run(BOX.with_values(k=0.1, s=s), 5)
    run(BOX, 0.1)
    for no_pulse in {"k": 0}, {"s": 200}, {"k": 0.01, "w": 500}:
        run(BOX.with_values(**no_pulse), 5)


def test_a_season_that_peaks_near_an_end_of_the_run_is_no_pulse():
    model = Model({"X": 0}, {"s": 0}, [Transition("1 + cos(2*pi*(t - s)/365)", {"X": 1})])
    for s in -2, 0, 2:
        solve_ode(model.with_values(s=s), [0, 730], method="euler", dt=1)
