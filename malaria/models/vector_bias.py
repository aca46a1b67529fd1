from malaria.model import Model, Transition


def vector_bias() -> Model:
    """The SIS-SI chain of Syams, Sumarno and Sianturi (2021). Time is in years.

    Mosquitoes bite an infectious human with probability ``k`` and a susceptible one with
    probability ``l``; ``theta`` is the effectiveness of immunity. Both populations are constant.
    """
    return Model(
        states={"I_h": 1, "I_v": 1},
        parameters={
            "N_h": 50,
            "N_v": 50,
            "mu": 1 / 70,
            "eta": 365 / 20,
            "delta": 365 / 180,
            "beta": 10,
            "alpha": 30,
            "k": 0.3,
            "l": 0.3,
            "theta": 0.3,
        },
        definitions={"S_h": "N_h - I_h", "S_v": "N_v - I_v"},
        transitions=[
            Transition("(1 - theta)*beta*l*S_h*I_v/(k*I_h + l*S_h)", {"I_h": +1}, "human infected"),
            Transition("(delta + mu)*I_h", {"I_h": -1}, "human recovers or dies"),
            Transition("alpha*k*I_h*S_v/(k*I_h + l*S_h)", {"I_v": +1}, "mosquito infected"),
            Transition("eta*I_v", {"I_v": -1}, "mosquito dies"),
        ],
        infected=["I_h", "I_v"],
        ranges={
            "I_h": (0, "N_h"),
            "I_v": (0, "N_v"),
            **dict.fromkeys(["N_h", "N_v"], (1, None)),
            **dict.fromkeys(["mu", "eta", "delta", "beta", "alpha"], (0, None)),
            "k": (0, 1),
            "l": (0, 1),
            "theta": (0, 1),
        },
    )
