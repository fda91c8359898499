"""FORM, system FORM and rare-event simulation beside Pystra and OpenTURNS. Times include building the model."""

from functools import partial

import numpy as np
import peers
from oracles import one_factor
from scipy import optimize, stats
from timing import duration, percent, table, timed

import sysrel as sr
from sysrel.papers.benchmarks import BENCHMARKS


def oscillator(m, c1, c2, r, F, t):
    omega = np.sqrt((c1 + c2) / m)
    return 3 * r - np.abs(2 * F / (m * omega**2) * np.sin(omega * t / 2))


SWING = {"m": (1, 0.05), "c1": (1, 0.1), "c2": (0.1, 0.01), "r": (0.5, 0.05), "F": (1, 0.2), "t": (1, 0.2)}
PROBLEMS = {
    "lognormal less Gumbel": ({"R": ("Lognormal", 200, 20), "S": ("Gumbel", 100, 20)}, lambda R, S: R - S),
    "oscillator, 6 variables": ({name: ("Normal", *moments) for name, moments in SWING.items()}, oscillator),
    "sum of 100 lognormals": ({f"x{i}": ("Lognormal", 1, 0.2) for i in range(100)}, lambda **x: 106 - sum(x.values())),
}


def index_by_slsqp(variables, g):
    """An independent index, from SciPy's distributions and its general optimiser."""
    frozen = [variable._scipy() for variable in peers.sysrel_variables(variables).values()]

    def margin(u):
        return g(**{name: d.isf(stats.norm.sf(z)) for name, d, z in zip(variables, frozen, u, strict=True)})

    if len(set(variables.values())) == 1:  # by symmetry the design point is on the diagonal
        return len(frozen) ** 0.5 * optimize.brentq(lambda z: margin([z] * len(frozen)), 0, 5, xtol=1e-13)
    on_surface = {"type": "eq", "fun": margin}
    return optimize.minimize(lambda u: u @ u, np.full(len(frozen), 0.1), constraints=on_surface, tol=1e-12).fun ** 0.5


def components():
    rows = []
    for name, problem in PROBLEMS.items():
        truth = index_by_slsqp(*problem)
        sides = peers.sysrel_form, peers.pystra_form, peers.openturns_form
        runs = [timed(partial(side, *problem), repeat_for=0.5) for side in sides]
        cells = [f"{duration(run)}, {percent(run.value, truth)}" for run in runs]
        rows.append([name, *cells, f"{min(run.seconds for run in runs[1:]) / runs[0].seconds:.1f}"])
    return table(["problem (time, error of β)", "sysrel", "Pystra", "OpenTURNS", "times faster than the better"], rows)


def systems():
    rows = []
    for kind, n in (("series", 12), ("parallel", 10)):
        for beta in (3, 5, 7):
            variables = {f"u{i}": ("Normal", 0, 1) for i in range(n + 1)}
            modes = {f"g{i}": lambda i=i, b=beta, **u: b - 0.5**0.5 * (u["u0"] + u[f"u{i}"]) for i in range(1, n + 1)}
            truth = one_factor([beta] * n, [0.5**0.5] * n, kind)
            runs = [
                timed(partial(side, variables, modes, kind), 30) for side in (peers.sysrel_system, peers.pystra_system)
            ]
            cells = [f"{duration(run)}, {percent(run.value, truth)}" for run in runs]
            rows.append([f"{n} in {kind}, β = {beta}", *cells, f"{runs[1].seconds / runs[0].seconds:.0f}"])
    return table(["system (time, error of the probability)", "sysrel", "Pystra", "times faster"], rows)


def one_margin(g):
    """Join a system's limit states by min and max, for a code that takes one."""
    if not isinstance(g, sr.System):
        return g
    asked = {name: f.__code__.co_varnames[: f.__code__.co_argcount] for name, f in g.limit_states.items()}
    return lambda **x: g.logic._margin({n: f(**{k: x[k] for k in asked[n] or x}) for n, f in g.limit_states.items()})


def simulation():
    rows = []
    for problem in BENCHMARKS:
        variables = {name: (type(v).__name__, v.mean, v.sd) for name, v in problem.X.items()}

        def ours(problem=problem):
            result = sr.simulate(problem.g, problem.X, cov=0.03, progress=False)
            return result.pf, result.evaluations

        runs = timed(ours), timed(peers.openturns_subset(variables, one_margin(problem.g), 0.03), repeat_for=0)
        cells = [
            f"{run.value[1]:,}; {duration(run)}; {percent(run.value[0], problem.exact)}"
            if isinstance(run.value, tuple)
            else run.value or duration(run)
            for run in runs
        ]
        rows.append([problem.name, *cells, f"{runs[1].seconds / runs[0].seconds:.1f}"])
    return table(["problem (evaluations; time; error)", "sysrel", "OpenTURNS", "times faster"], rows)
