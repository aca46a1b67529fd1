"""The benchmark's workloads, written by hand for each peer in the fastest way it publicly offers.

Each function does its set-up and compilation, and returns the call to be timed.
"""

import os
import sys
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

START = np.array([0.5, 0.5, 0.4])
NAMES = ("mu", "pi", "sigma", "eta", "phi", "k", "m", "omega")


def drift(S, I, V, mu, pi, sigma, eta, phi, k, m, omega):
    infection = eta * S * V
    return (
        mu * (1 - pi) - sigma * S - infection + k * I + (1 - I) * phi,
        infection - (k + m) * I,
        I * (1 - V) - omega * V,
    )


def chain_reactions(p):
    """(rate, reactants, products), with the constants multiplied out."""
    bites = f"({p['k']} * H + {p['l']} * ({p['N_h']} - H))"
    to_humans, to_mosquitoes = (1 - p["theta"]) * p["beta"] * p["l"], p["alpha"] * p["k"]
    return [
        (f"{to_humans} * ({p['N_h']} - H) * V / {bites}", [], ["H"]),
        (p["delta"] + p["mu"], ["H"], []),
        (f"{to_mosquitoes} * H * ({p['N_v']} - V) / {bites}", [], ["V"]),
        (p["eta"], ["V"], []),
    ]


def ssa_gillespy2(parameters, times, paths):
    import gillespy2

    # Its build runs scons with whichever Python it finds.
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    model = gillespy2.Model()
    model.add_species([gillespy2.Species(name, initial_value=1) for name in "HV"])
    for j, (rate, used, made) in enumerate(chain_reactions(parameters)):
        reaction = gillespy2.Reaction(
            name=f"r{j}",
            reactants=dict.fromkeys(used, 1),
            products=dict.fromkeys(made, 1),
            propensity_function=rate if isinstance(rate, str) else f"{rate} * {used[0]}",
        )
        model.add_reaction(reaction)
    model.timespan(times)
    solver = gillespy2.SSACSolver(model=model)
    return lambda: np.array([r["H"][-1] for r in solver.run(number_of_trajectories=paths, seed=1)])


def ssa_rebop(parameters, times, paths):
    import rebop

    system = rebop.Gillespie()
    for reaction in chain_reactions(parameters):
        system.add_reaction(*reaction)

    def one(seed):
        return system.run({"H": 1, "V": 1}, times[-1], len(times) - 1, rng=seed)["H"].values[-1]

    return lambda: np.array([one(seed) for seed in range(paths)])


def ssa_scalar_loop(p, end):
    import numba

    values = tuple(float(p[n]) for n in "N_h N_v k l theta beta alpha delta mu eta".split())  # noqa: SIM905

    @numba.njit(error_model="numpy")
    def loop(rng, end, N_h, N_v, k, l, theta, beta, alpha, delta, mu, eta):
        t, H, V = 0.0, 30.0, 30.0
        while t < end:
            bites = k * H + l * (N_h - H)
            a = (1 - theta) * beta * l * (N_h - H) * V / bites
            b = a + (delta + mu) * H
            c = b + alpha * k * H * (N_v - V) / bites
            total = c + eta * V
            t += rng.standard_exponential() / total
            target = rng.random() * total
            H += 1 if target < a else -1 if target < b else 0
            V += 0 if target < b else 1 if target < c else -1
        return H

    return lambda: loop(np.random.default_rng(1), end, *values)


def sde_scalar_loop(values, end, dt):
    import numba

    f = numba.njit(drift)

    @numba.njit
    def loop(rng, steps, values):
        (S, I, V), noise = START, 0.1 * np.sqrt(dt)
        for _ in range(steps):
            a, b, c = f(S, I, V, *values)
            S += a * dt + noise * S * rng.standard_normal()
            I += b * dt + noise * I * rng.standard_normal()
            V += c * dt + noise * V * rng.standard_normal()
        return S

    return lambda: loop(np.random.default_rng(1), round(end / dt), tuple(map(float, values)))


def sde_numpy(values, times, dt, paths):
    def run():
        rng, every = np.random.Generator(np.random.SFC64(1)), round((times[1] - times[0]) / dt)
        out = np.empty((len(times), 3, paths))
        x = out[0] = np.repeat(START[:, None], paths, axis=1)
        growth = np.empty_like(x)
        for index in range(1, len(times)):
            for _ in range(every):
                slopes = drift(*x, *values)
                rng.standard_normal(out=growth)
                growth *= 0.1 * np.sqrt(dt)
                growth += 1
                x *= growth
                for row, slope in zip(x, slopes, strict=True):
                    row += slope * dt
            out[index] = x
        return out[-1, 0]

    return run


def _jax():
    import jax

    jax.config.update("jax_enable_x64", True)
    return jax


def sde_diffrax(values, times, dt, paths):
    import diffrax
    import lineax

    jax = _jax()

    # One wide system with the cheapest Brownian path: quicker than vmap over paths.
    @jax.jit
    def solve(key):
        def slope(t, y, _):
            return jax.numpy.concatenate(drift(*y.reshape(3, paths), *values))

        wiener = diffrax.UnsafeBrownianPath((3 * paths,), key)
        noise = diffrax.ControlTerm(lambda t, y, _: lineax.DiagonalLinearOperator(0.1 * y), wiener)
        terms = diffrax.MultiTerm(diffrax.ODETerm(slope), noise)
        return diffrax.diffeqsolve(
            *(terms, diffrax.Euler(), times[0], times[-1], dt, jax.numpy.repeat(START, paths)),
            saveat=diffrax.SaveAt(ts=times),
            adjoint=diffrax.ForwardMode(),
        ).ys

    return lambda: np.asarray(solve(jax.random.key(1)))[-1, :paths]


def ode_stacked(draws, times, rtol, atol):
    paths = draws.shape[1]

    def run():
        def slope(t, y):
            return np.concatenate(drift(*y.reshape(3, paths), *draws))

        span, start = (times[0], times[-1]), np.repeat(START, paths)
        solution = solve_ivp(slope, span, start, t_eval=times, rtol=rtol, atol=atol)
        return solution.y.reshape(3, paths, -1)

    return run


def ode_diffrax(draws, times, rtol, atol, stacked=True):
    """As one stacked system with a shared step, or under vmap with a step for each sample."""
    import diffrax

    jax = _jax()

    def solve(values):
        term = diffrax.ODETerm(lambda t, y, _: jax.numpy.stack(drift(*y, *values)))
        start = jax.numpy.stack([jax.numpy.full_like(values[0], x) for x in START])
        return diffrax.diffeqsolve(
            *(term, diffrax.Tsit5(), times[0], times[-1], None, start),
            saveat=diffrax.SaveAt(ts=times),
            stepsize_controller=diffrax.PIDController(rtol=rtol, atol=atol),
            adjoint=diffrax.ForwardMode(),
        ).ys

    compiled = jax.jit(solve if stacked else jax.vmap(solve, in_axes=1))
    return lambda: np.asarray(compiled(draws)).transpose((1, 2, 0) if stacked else (2, 0, 1))


def extinction_spsolve(p):
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    def run():
        width = p["N_v"] + 1
        H, V = np.divmod(np.arange((p["N_h"] + 1) * width), width)
        bites = p["k"] * H + p["l"] * (p["N_h"] - H)
        a = (1 - p["theta"]) * p["beta"] * p["l"] * (p["N_h"] - H) * V / bites
        b, d = (p["delta"] + p["mu"]) * H, p["eta"] * V
        c = p["alpha"] * p["k"] * H * (p["N_v"] - V) / bites
        bands = [a[:-width], b[width:], c[:-1], d[1:], -(a + b + c + d)]
        generator = sparse.diags_array(bands, offsets=[width, -width, 1, -1, 0], format="csc")
        return spsolve(generator[1:, 1:], -np.ones(len(H) - 1))[width]

    return run
