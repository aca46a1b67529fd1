from malaria.model import Model, Transition


def bed_nets() -> Model:
    """Đorđević's model with insecticide-treated nets: system (3). Time is in days.

    The biting rate ``beta`` and the net coverage ``b`` are set apart, since the paper's numbers
    need that. For one consistent coverage, set ``beta = 0.1*(1 - b)`` as well. The noise on
    ``p_h`` and ``p_v`` has intensities ``sigma_1`` and ``sigma_2``; the paper prints their squares.
    """
    rates = {
        "Lambda_h": 1e3 / (70 * 365),
        "Lambda_v": 1e4 / 21,
        "mu_h": 1 / (70 * 365),
        "delta_h": 1e-3,
        "gamma_h": 1 / 4,
        "mu_v1": 1 / 21,
        "mu_max": 1 / 21,
        "beta": 0.05,
        "sigma_1": 0.4**0.5,
        "sigma_2": 0.2**0.5,
    }
    probabilities = {"b": 0.8, "p_h": 0.05, "p_v": 0.05}
    return Model(
        states={"S_h": 800, "I_h": 200, "S_v": 4000, "I_v": 1000},
        parameters={**rates, **probabilities},
        definitions={"N_h": "S_h + I_h", "mu_vb": "mu_v1 + mu_max*b"},
        transitions=[
            Transition("Lambda_h", {"S_h": +1}, "human born"),
            Transition("p_h*beta*I_v*S_h/N_h", {"S_h": -1, "I_h": +1}, "human infected"),
            Transition("gamma_h*I_h", {"I_h": -1, "S_h": +1}, "recovery"),
            Transition("mu_h*S_h", {"S_h": -1}, "susceptible human dies"),
            Transition("(mu_h + delta_h)*I_h", {"I_h": -1}, "infected human dies"),
            Transition("Lambda_v", {"S_v": +1}, "mosquito born"),
            Transition("p_v*beta*I_h*S_v/N_h", {"S_v": -1, "I_v": +1}, "mosquito infected"),
            Transition("mu_vb*S_v", {"S_v": -1}, "susceptible mosquito dies"),
            Transition("mu_vb*I_v", {"I_v": -1}, "infected mosquito dies"),
        ],
        infected=["I_h", "I_v"],
        ranges={**dict.fromkeys(rates, (0, None)), **dict.fromkeys(probabilities, (0, 1))},
    ).with_parameter_noise(p_h="sigma_1", p_v="sigma_2")
