"""The reference values of the benchmark problems, and `simulate` against them."""

import numpy as np
import pytest
from scipy import stats

import sysrel as sr
from sysrel.papers.benchmarks import BENCHMARKS, RP22, RP25, RP28, RP33, RP53, RP57, RP63, RP75, RP110


def each(problems):
    return pytest.mark.parametrize("problem", problems, ids=lambda problem: problem.name)


@each(BENCHMARKS)
def test_the_reference_agrees_with_the_published_value(problem):
    three_digits = float(f"{problem.published:.2e}") == problem.published
    assert problem.exact == pytest.approx(problem.published, rel=1e-2 if three_digits else 1e-5, abs=0)


@each([RP53, RP57, RP110])
def test_the_reference_is_the_probability_of_the_failing_cells_of_a_fine_grid(problem):
    # Their published values are too rough to confirm the references. The grid is turned so that
    # no straight limit runs along a row of cells.
    step, c, s = 0.01, np.cos(0.5), np.sin(0.5)
    a = np.arange(-7, 7, step) + step / 2
    u = c * a[:, None] - s * a, s * a[:, None] + c * a
    x = [variable.mean + variable.sd * v for variable, v in zip(problem.X.values(), u, strict=True)]
    if isinstance(problem.g, sr.System):
        failed = {name: g(*x) <= 0 for name, g in problem.g.limit_states.items()}
        fails = np.any([np.all([failed[name] for name in cut], axis=0) for cut in problem.g.logic.cut_sets()], axis=0)
    else:
        fails = problem.g(*x) <= 0
    mass = stats.norm.pdf(a) * step
    assert mass @ fails @ mass == pytest.approx(problem.exact, rel=1e-3, abs=0)


@each(BENCHMARKS)
def test_simulation_reaches_its_target_and_is_within_its_error(problem):
    result = sr.simulate(problem.g, problem.X)
    assert result.cov <= 0.03
    # Four standard errors, since another platform's rounding amounts to another seed for each problem.
    assert abs(result.pf - problem.exact) < 4 / 3 * result.error
    assert result.evaluations < 200_000


@each([RP22, RP33, RP75])
@pytest.mark.parametrize("method", ["crude", "importance", "subset"])
def test_each_method_is_within_its_error(problem, method):
    result = sr.simulate(problem.g, problem.X, cov=0.05, method=method)
    assert result.method == method
    assert abs(result.pf - problem.exact) < 4 / 3 * result.error


@each([RP25, RP28])
def test_the_error_is_three_times_the_scatter_between_seeds(problem):
    runs = [sr.simulate(problem.g, problem.X, rng=seed) for seed in range(40)]
    scores = np.array([3 * (run.pf - problem.exact) / run.error for run in runs])
    assert abs(scores.mean()) < 4 / np.sqrt(len(runs))
    assert 0.55 < scores.std() < 1.45


@each([RP22, RP63])
def test_sorm_is_exact_for_the_paraboloids(problem):
    assert sr.sorm(problem.g, problem.X).pf == pytest.approx(problem.exact, rel=1e-4)
