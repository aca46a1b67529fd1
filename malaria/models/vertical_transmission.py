from malaria.model import Model, Transition


def vertical_transmission() -> Model:
    """Three ratios with vertical transmission, in dimensionless time: the paper's system (3).

    Each state has noise proportional to itself, of intensity ``sigma_S_h``, ``sigma_I_h`` and
    ``sigma_I_v``. The ODE solvers leave the noise out, which gives system (1).
    """
    rates = {"mu": 1, "sigma": 2.1724, "eta": 0.00492, "phi": 0.9, "k": 2, "m": 1.2, "omega": 1}
    return Model(
        states={"S_h": 0.5, "I_h": 0.5, "I_v": 0.4},
        parameters={"pi": 0.005, **rates},
        transitions=[
            Transition("mu*(1 - pi)", {"S_h": +1}, "unvaccinated birth"),
            Transition("sigma*S_h", {"S_h": -1}, "outflow of susceptibles"),
            Transition("eta*S_h*I_v", {"S_h": -1, "I_h": +1}, "human infected"),
            Transition("k*I_h", {"I_h": -1, "S_h": +1}, "recovery"),
            Transition("(1 - I_h)*phi", {"S_h": +1}, "loss of immunity"),
            Transition("m*I_h", {"I_h": -1}, "immunity or death"),
            Transition("I_h*(1 - I_v)", {"I_v": +1}, "mosquito infected"),
            Transition("omega*I_v", {"I_v": -1}, "mosquito dies"),
        ],
        infected=["I_h", "I_v"],
        ranges={"pi": (0, 1), **dict.fromkeys(rates, (0, None))},
    ).with_state_noise(S_h=0.1, I_h=0.1, I_v=0.1)
