"""Series and parallel probabilities beside SciPy's multivariate normal distribution function."""

import itertools
from functools import partial

import numpy as np
from oracles import fan, markov_chain, polar, random_rows, two_factor, with_unit_diagonal
from scipy import stats
from timing import duration, table, timed

import sysrel as sr

CAP = 5.0


def cases():
    """Yield 120 systems whose probabilities follow from low-dimensional quadrature."""
    rng = np.random.default_rng(0)
    families = ("moderate", "strong", "mixed", "chain", "singular")
    for kind, family, n, level in itertools.product(("series", "parallel"), families, (3, 5, 12, 50), range(3)):
        beta = {"series": (2, 4, 6.5), "parallel": (1, 2.5, 4)}[kind][level] + rng.uniform(0, 0.7, n)
        if family == "chain":
            rho, beta = rng.uniform(0.6, 0.9), beta - 2 * (kind == "parallel" and n == 50)
            yield kind, beta, rho ** np.abs(np.subtract.outer(range(n), range(n))), markov_chain(beta, rho, kind)
        elif family == "singular":
            rows, corr = fan(rng.uniform(0, 180 if kind == "series" else 80, n))
            yield kind, beta, corr, polar(beta, rows, kind, steps=100_000)
        else:
            size, lean = {"moderate": ((0.5, 0.85), 2), "strong": ((0.93, 0.985), 6), "mixed": ((0.2, 0.6), 0)}[family]
            loadings = random_rows(rng, n, 2, lean) * rng.uniform(*size, (n, 1))
            beta = beta - 2.5 * (kind == "parallel" and family == "mixed" and n == 50)
            yield kind, beta, with_unit_diagonal(loadings), two_factor(beta, loadings, kind)


def ours(kind, beta, corr):
    return getattr(sr, kind)(beta, corr).pf


def scipys(kind, beta, corr):
    below = float(
        stats.multivariate_normal.cdf(beta if kind == "series" else -beta, cov=corr, allow_singular=True, rng=0)
    )
    return 1 - below if kind == "series" else below


def report():
    groups = {"n = 3, 5, 12": [], "n = 50": []}
    for *system, truth in cases():
        runs = [timed(partial(side, *system), CAP, repeat_for=0.03) for side in (ours, scipys)]
        errors = [abs(run.value / truth - 1) if isinstance(run.value, float) else np.nan for run in runs]
        groups["n = 50" if len(system[1]) == 50 else "n = 3, 5, 12"].append([run.seconds for run in runs] + errors)
    rows = []
    for name, results in groups.items():
        times, errors = np.array(results).T.reshape(2, 2, -1)
        ratios = f"{stats.gmean(times[1] / times[0]):.1f}", f"{times[1].sum() / times[0].sum():.0f}"
        for k, side in enumerate(("sysrel", "SciPy")):
            within = f"{np.sum(errors[k] <= 2e-3)} of {len(results)}"
            worst, capped = f"{100 * np.nanmax(errors[k]):.3g}\N{NO-BREAK SPACE}%", np.isnan(errors[k]).sum()
            rows.append(
                [name, side, duration(np.median(times[k])), *(ratios if k else ("", "")), within, worst, capped]
            )
    head = ["cases", "code", "median time", "times slower: geometric mean", "in total", "within 0.2 %", "worst error"]
    return table([*head, f"stopped at {CAP:g} s"], rows)
