"""Time the public functions beside their peers, check that the answers agree, and print a table.

Usage: python tests/benchmarks/run.py [ssa sde ode extinction threads one_path first_call scale]
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MALARIA_PROGRESS="0")

import platform
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version

import llvmlite.binding
import numpy as np
import peers
from scipy import stats

import malaria

CORES = os.sched_getaffinity(0)
CHAIN = malaria.models.vector_bias().with_values(k=0.5, l=0.5, theta=0.3)
RATIOS = malaria.models.vertical_transmission()
VALUES = [RATIOS.parameters[name] for name in peers.NAMES]
LAWS = {name: stats.norm(x, 0.05 * x) for name, x in zip(peers.NAMES, VALUES, strict=True)}
TO_10, TO_15 = np.linspace(0, 10, 101), np.linspace(0, 15, 151)


def timed(call, repeats=7):
    """The shortest of several warm runs, in seconds, and the answer."""
    answer, seconds = call(), []
    for _ in range(repeats):
        began = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - began)
    return min(seconds), answer


def row(workload, ours, peer, theirs, target):
    ratio = theirs / ours
    times = f"{1e3 * ours:,.1f} ms | {peer} | {1e3 * theirs:,.1f} ms"
    outcome = "" if target is None else f"{target:.2g} | {'met' if ratio >= target else 'missed'}"
    print(f"| {workload} | {times} | {ratio:.2f} | {outcome or '|'} |", flush=True)


def same_law(ours, theirs):
    error = np.sqrt(ours.var() / len(ours) + theirs.var() / len(theirs))
    assert abs(ours.mean() - theirs.mean()) < 4 * error, (ours.mean(), theirs.mean())
    assert abs(ours.std() / theirs.std() - 1) < 0.1, (ours.std(), theirs.std())


def run_ssa(paths=2000, end=10, workers=1):
    return malaria.simulate_ssa(CHAIN, TO_10 * end / 10, paths=paths, seed=1, workers=workers)


def run_sde(paths=10_000, dt=0.01, workers=1):
    return malaria.simulate_sde(RATIOS, TO_15, dt=dt, paths=paths, seed=1, workers=workers)


def run_ode(paths=10_000, workers=1, rtol=1e-8, atol=1e-10):
    options = {"paths": paths, "seed": 1, "workers": workers, "rtol": rtol, "atol": atol}
    return malaria.sample_ode(RATIOS, TO_15, LAWS, **options)


def ssa():
    ours, result = timed(run_ssa)
    for name, peer, target in (
        ("GillesPy2 C++", peers.ssa_gillespy2, 30),
        ("rebop", peers.ssa_rebop, 1),
    ):
        theirs, last = timed(peer(CHAIN.parameters, TO_10, 2000), repeats=2)
        same_law(result.I_h.values[:, -1], last)
        row("SSA", ours, name, theirs, target)


def sde():
    ours, result = timed(run_sde)
    for name, peer, target in ("NumPy", peers.sde_numpy, 4), ("diffrax", peers.sde_diffrax, 20):
        theirs, last = timed(peer(VALUES, TO_15, 0.01, 10_000), repeats=3)
        same_law(result.S_h.values[:, -1], last)
        row("SDE", ours, name, theirs, target)


def ode():
    """Each peer gets the loosest tolerance at which its largest error is within twice ours."""
    ours, result = timed(run_ode)
    draws = np.array([result[name] for name in peers.NAMES])
    truth = peers.ode_stacked(draws, TO_15, 1e-13, 1e-16)()
    error = np.abs(result.to_array().values - truth).max()
    assert error < 1e-7, error
    for name, peer, target in (
        ("solve_ivp", peers.ode_stacked, 5),
        ("diffrax", peers.ode_diffrax, 15),
    ):
        for rtol in np.logspace(-7, -10, 7):
            solve = peer(draws, TO_15, rtol, rtol / 100)
            if np.abs(solve() - truth).max() <= 2 * error:
                break
        else:
            raise AssertionError(f"{name} never agrees")
        row("Random ODE", ours, f"{name}, rtol {rtol:.0e}", timed(solve, repeats=3)[0], target)


def extinction():
    # The sparse solve is right only while the time is short, so the answers are compared there.
    short = CHAIN.with_values(N_h=100, N_v=100, theta=0.8)
    exact = malaria.extinction_time(short).sel(I_h=1, I_v=1)
    assert abs(peers.extinction_spsolve(short.parameters)() / exact - 1) < 1e-6
    model = short.with_values(theta=0.3)
    ours, _ = timed(lambda: malaria.extinction_time(model))
    theirs, _ = timed(peers.extinction_spsolve(model.parameters))
    row("Extinction time", ours, "spsolve", theirs, 1 / 3)


def threads():
    os.sched_setaffinity(0, CORES)
    for name, run in ("SSA", run_ssa), ("SDE", run_sde), ("Random ODE", run_ode):
        (one, first), (two, second) = timed(run), timed(lambda run=run: run(workers=2))
        assert first.identical(second)
        row(f"{name}, two threads", two, "one thread", one, 1.7)


def one_path():
    endemic = CHAIN.with_values(I_h=30, I_v=30)
    ours, _ = timed(lambda: malaria.simulate_ssa(endemic, 1000 * TO_10, seed=1))
    theirs, _ = timed(peers.ssa_scalar_loop(CHAIN.parameters, 10_000.0))
    row("SSA, one path", ours, "scalar Numba loop", theirs, 1)
    ours, _ = timed(lambda: run_sde(paths=1, dt=2e-6))
    row(
        "SDE, one path",
        ours,
        "scalar Numba loop",
        timed(peers.sde_scalar_loop(VALUES, 15, 2e-6))[0],
        1,
    )


def in_new_process(code, **environment):
    command = [sys.executable, "-c", f"import resource, time, numpy as np, malaria\n{code}"]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    return [float(word) for word in done.stdout.split()]


def first_call():
    print("\n| First call | Empty cache | Later process |\n|---|---|---|")
    for call in (
        "simulate_ssa(malaria.models.vector_bias(), [0, 1])",
        "simulate_ssa(malaria.models.seir_sei(), [0, 1])",
        "simulate_sde(malaria.models.vertical_transmission(), [0, 1], dt=0.01)",
        "simulate_sde(malaria.models.delayed_seirs(), [0, 1], dt=0.01)",
        "extinction_time(malaria.models.vector_bias())",
    ):
        code = f"began = time.time(); malaria.{call}; print(time.time() - began)"
        with tempfile.TemporaryDirectory() as cache:
            (cold,), (later,) = (in_new_process(code, MALARIA_CACHE=cache) for _ in range(2))
        print(f"| `{call.replace('malaria.models.', '')}` | {cold:.1f} s | {later:.2f} s |")


def scale():
    print("\n| Ten times the | Time grows by |\n|---|---|")
    for name, run, more in (
        ("SSA paths", run_ssa, {"paths": 20_000}),
        ("SSA horizon", run_ssa, {"end": 100}),
        ("SDE paths", run_sde, {"paths": 100_000}),
        ("SDE steps", run_sde, {"dt": 0.001}),
    ):
        larger, _ = timed(lambda run=run, more=more: run(**more), repeats=2)
        print(f"| {name} | {larger / timed(run)[0]:.1f} |")

    os.sched_setaffinity(0, CORES)
    seconds, kilobytes = in_new_process(
        "model, began = malaria.models.vertical_transmission(), time.time()\n"
        "times = np.linspace(0, 15, 151)\n"
        "malaria.simulate_sde(model, times, dt=0.01, paths=10**7, seed=1, summary=True)\n"
        "print(time.time() - began, open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    print(f"\nSummary of ten million SDE paths: {seconds:.0f} s, peak {kilobytes / 1024:.0f} MB.")
    delays = {"T_1": stats.gamma(4, scale=0.5), "T_2": stats.uniform(0.5), "T_3": stats.expon(0, 4)}
    model = malaria.models.delayed_seirs().with_values(**delays)
    options = {"dt": 0.01, "paths": 1000, "seed": 1, "negative": "allow"}
    seconds, _ = timed(lambda: malaria.simulate_sde(model, 10 * TO_10, **options), repeats=1)
    print(f"1,000 paths of 10,000 steps with three distributed delays: {seconds:.1f} s.")


if __name__ == "__main__":
    packages = ("malaria-book", "numba", "numpy", "scipy", "gillespy2", "rebop", "diffrax", "jax")
    print(f"{llvmlite.binding.get_host_cpu_name()}, {len(CORES)} cores,", end=" ")
    print(f"Python {platform.python_version()},", ", ".join(f"{p} {version(p)}" for p in packages))
    print("\n| Workload | Ours | Peer | Theirs | Speed-up | Target | |\n" + "|---" * 7 + "|")
    for part in (ssa, sde, ode, extinction, threads, one_path, first_call, scale):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            os.sched_setaffinity(0, {min(CORES)})  # some peers start threads whatever they are told
            part()
