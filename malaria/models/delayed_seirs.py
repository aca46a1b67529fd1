import sympy

from malaria.model import Model, Transition


def delayed_seirs(G: str = "a*I/(1 + I)", **constants: float) -> Model:
    """Wanduku's SEIRS family with three delays, (2.18)-(2.21), as in Example 1.

    ``with_values`` makes any of ``T_1``, ``T_2`` and ``T_3`` a distribution. The paper gives no
    value for the mosquitoes' death rate ``mu_v``; the default is that of ``mu``.

    Args:
        G: The incidence, as a formula in ``I``.
        constants: Values of the names in ``G``. ``a`` is 0.05 unless given.
    """
    constants = {"a": 0.05, **constants}
    incidence = Model({"I": 0}, constants).parse(G)
    I, t, T_1, T_2 = sympy.symbols("I t T_1 T_2")

    def earlier(lag: sympy.Expr) -> sympy.Expr:
        return incidence.xreplace({I: sympy.Function("I")(t - lag), t: t - lag})

    rates = {
        "beta": 0.0006277,
        "B": 22.39 / 1000,
        "alpha": 0.55067,
        "d": 0.011838,
        "mu": 0.6,
        "mu_v": 0.6,
        **{f"sigma_{state}": 0.05 for state in "SEIR"},
        "sigma_beta": 2.5,
    }
    for name in rates.keys() & constants.keys():
        raise ValueError(f"{name} is the model's own parameter; set it by with_values({name}=...).")
    return Model(
        states={"S": 10, "E": 5, "I": 6, "R": 2},
        parameters={**rates, **constants},
        delays={"T_1": 2, "T_2": 1, "T_3": 4},
        definitions={"G_1": earlier(T_1), "G_12": earlier(T_1 + T_2)},
        transitions=[
            Transition("B", {"S": +1}, "birth"),
            Transition("beta*S*exp(-mu_v*T_1)*G_1", {"S": -1, "E": +1}, "infection"),
            Transition("beta*S(t - T_2)*exp(-mu_v*T_1 - mu*T_2)*G_12", {"E": -1, "I": +1}, "onset"),
            Transition("alpha*I", {"I": -1, "R": +1}, "recovery"),
            Transition("alpha*I(t - T_3)*exp(-mu*T_3)", {"R": -1, "S": +1}, "loss of immunity"),
            Transition("d*I", {"I": -1}, "death from malaria"),
            *(Transition(f"mu*{state}", {state: -1}, f"death in {state}") for state in "SEIR"),
        ],
        infected=["E", "I"],
        noise=[{state: f"-sigma_{state}*{state}"} for state in "SEIR"],
        ranges=dict.fromkeys(rates, (0, None)),
    ).with_parameter_noise(beta="sigma_beta")
