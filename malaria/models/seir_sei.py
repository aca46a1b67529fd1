from malaria.model import Model, Transition


def seir_sei(*, cross_coupled: bool = False, recruitment: bool = True) -> Model:
    """The SEIR-SEI model of Abdeljaid, Abdulqadir and Abdulsalam (2025), as in their Figure 1.

    Args:
        cross_coupled: Let each species infect the other. As printed, each infects itself.
        recruitment: Keep the two inflows. Without them the transitions are the 15 of the paper's
            Table 2, and ``with_demographic_noise()`` gives its stochastic model.
    """
    infects_humans, infects_mosquitoes = ("I_V", "I_H") if cross_coupled else ("I_H", "I_V")
    parameters = {
        "Lambda_H": 10,
        "Lambda_V": 5,
        "beta_H": 0.002,
        "beta_V": 0.0015,
        "mu_H": 0.01,
        "mu_V": 0.05,
        "rho": 0.1,
        "delta": 0.02,
        "psi": 0.01,
        "alpha_1": 0.3,
        "alpha_2": 0.2,
        "alpha_3": 0.4,
    }
    inflows = [
        Transition("Lambda_H", {"S_H": +1}, "human recruited"),
        Transition("Lambda_V", {"S_V": +1}, "mosquito recruited"),
    ]
    table_2 = [
        Transition(f"beta_H*S_H*{infects_humans}", {"S_H": -1, "E_H": +1}, "human infected"),
        Transition("mu_H*S_H", {"S_H": -1}, "susceptible human dies"),
        Transition("rho*R_H", {"R_H": -1, "S_H": +1}, "loss of immunity"),
        Transition("alpha_1*E_H", {"E_H": -1, "I_H": +1}, "human turns infectious"),
        Transition("mu_H*E_H", {"E_H": -1}, "exposed human dies"),
        Transition("alpha_2*I_H", {"I_H": -1, "R_H": +1}, "recovery"),
        Transition("mu_H*I_H", {"I_H": -1}, "infectious human dies"),
        Transition("delta*I_H", {"I_H": -1}, "death from malaria"),
        Transition("psi*I_H", {"I_H": +1}, "infected birth"),
        Transition("mu_H*R_H", {"R_H": -1}, "recovered human dies"),
        Transition(f"beta_V*S_V*{infects_mosquitoes}", {"S_V": -1, "E_V": +1}, "mosquito infected"),
        Transition("mu_V*S_V", {"S_V": -1}, "susceptible mosquito dies"),
        Transition("alpha_3*E_V", {"E_V": -1, "I_V": +1}, "mosquito turns infectious"),
        Transition("mu_V*E_V", {"E_V": -1}, "exposed mosquito dies"),
        Transition("mu_V*I_V", {"I_V": -1}, "infectious mosquito dies"),
    ]
    return Model(
        states={"S_H": 1000, "E_H": 10, "I_H": 5, "R_H": 0, "S_V": 500, "E_V": 5, "I_V": 2},
        parameters=parameters,
        transitions=table_2 + inflows if recruitment else table_2,
        infected=["E_H", "I_H", "E_V", "I_V"],
        ranges=dict.fromkeys(parameters, (0, None)),
    )
