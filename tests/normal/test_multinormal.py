import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import crude, fan, markov_chain, one_factor, polar, random_rows, two_factor, with_unit_diagonal
from scipy.special import log_ndtr, ndtr

import sysrel as sr
from sysrel.normal import _points
from sysrel.normal._intersection import log_intersection
from sysrel.normal._union import log_union

both_kinds = pytest.mark.parametrize("kind", ["series", "parallel"])
seeds = st.integers(0, 10_000)


def assert_honest(result, truth, rtol=1e-3):
    assert result.error <= 1.01 * rtol * result.pf
    assert abs(result.pf - truth) <= 2 * result.error + 1e-5 * truth


@both_kinds
@pytest.mark.parametrize("n, level", [(3, 1), (5, 3), (12, 2), (12, 6), (30, 4)])
def test_two_shared_variables_against_quadrature(kind, n, level):
    rng = np.random.default_rng(n + level)
    loadings = random_rows(rng, n, 2, lean=1.5) * rng.uniform(0.5, 0.9, (n, 1))
    beta = level + rng.uniform(0, 0.7, n)
    assert_honest(getattr(sr, kind)(beta, with_unit_diagonal(loadings)), two_factor(beta, loadings, kind))


@both_kinds
@pytest.mark.parametrize("n, level", [(3, 3), (8, 1), (40, 5), (6, 11), (500, 3)])
def test_more_modes_than_variables_against_polar_integration(kind, n, level):
    rng = np.random.default_rng(n)
    rows, corr = fan(rng.uniform(0, 360 if kind == "series" else 100, n))
    beta = level + rng.uniform(0, 0.5, n)
    assert_honest(getattr(sr, kind)(beta, corr), polar(beta, rows, kind, steps=min(400_000, 10**7 // n)))


@both_kinds
@given(seeds, st.integers(3, 12), st.sampled_from([-1.5, 0, 4]))
def test_the_samplers_and_the_polygon_formula_agree_in_two_variables(kind, seed, n, level):
    rng = np.random.default_rng(seed)
    rows, corr = fan(rng.uniform(0, 120 if level > 0 else 360, n))
    beta = level + rng.uniform(-1, 1, n)
    exact = getattr(sr, kind)(beta, corr).pf
    log_pf, error = log_union(beta, corr, 3e-3, rng) if kind == "series" else log_intersection(beta, rows, 3e-3, rng)
    assert np.exp(log_pf) == pytest.approx(exact, rel=2 * error + 1e-9, abs=0)


@both_kinds
@pytest.mark.parametrize("n, rank, level", [(6, 3, 0.0), (25, 5, -1.0), (8, 8, -0.5), (10, 4, 1.0)])
def test_likely_events_of_any_sign_against_simulation(kind, n, rank, level):
    rng = np.random.default_rng(rank)
    rows = random_rows(rng, n, rank, lean=0.5 if kind == "series" else 2)
    beta = (level if kind == "parallel" else 1 - level / 2) + rng.uniform(-0.3, 0.3, n)
    pf, error = crude(beta, rows, kind)
    assert getattr(sr, kind)(beta, rows @ rows.T).pf == pytest.approx(pf, abs=4 * error + 1e-3 * pf)


def test_a_small_cell_with_many_faces_has_the_volume_of_its_polytope():
    from scipy.spatial import ConvexHull, HalfspaceIntersection

    rows, size = random_rows(np.random.default_rng(3), 40, 5), 1e-3
    corners = HalfspaceIntersection(np.column_stack([-rows, np.full(40, -size)]), np.zeros(5)).intersections
    truth = ConvexHull(corners).volume / (2 * np.pi) ** 2.5
    assert_honest(sr.parallel(np.full(40, -size), rows @ rows.T, rtol=5e-3), truth, rtol=5e-3)


@pytest.mark.parametrize("rho", [-0.499, -0.3, -0.1])
def test_three_negatively_correlated_modes_have_the_orthant_formula(rho):
    orthant = 1 / 8 + 3 * np.arcsin(rho) / (4 * np.pi)
    assert_honest(sr.parallel([0, 0, 0], rho), orthant)
    assert_honest(sr.series([0, 0, 0], rho), 1 - orthant)


@both_kinds
def test_the_stated_error_covers_the_truth_over_seeds(kind):
    rng = np.random.default_rng(5)
    loadings = random_rows(rng, 6, 2, lean=1) * 0.9
    beta = rng.uniform(2, 3, 6)
    truth = two_factor(beta, loadings, kind)
    results = [getattr(sr, kind)(beta, with_unit_diagonal(loadings), rng=seed) for seed in range(100)]
    assert sum(abs(r.pf - truth) <= r.error for r in results) >= 95
    assert len({r.pf for r in results}) > 90


@both_kinds
def test_a_tighter_tolerance_is_met(kind):
    loadings = np.array([[0.8, 0.2], [0.5, 0.6], [0.7, -0.4], [0.3, 0.7]])
    result = getattr(sr, kind)([2, 2.2, 2.4, 2.1], with_unit_diagonal(loadings), rtol=2e-5)
    assert_honest(result, two_factor([2, 2.2, 2.4, 2.1], loadings, kind), rtol=2e-5)


@both_kinds
@pytest.mark.parametrize("loadings", [[0.7] * 8, [0.95, -0.5, 0.3, 0.8], [0.99, 0.9, 0.0]])
@pytest.mark.parametrize("level", [-1, 2, 7])
def test_product_correlation_against_adaptive_quadrature(kind, loadings, level):
    beta = level + np.linspace(0, 0.5, len(loadings))
    truth = pytest.approx(one_factor(beta, loadings, kind), rel=1e-8, abs=0)
    assert sr.dunnett_sobel(beta, loadings, kind=kind).pf == truth
    assert getattr(sr, kind)(beta, with_unit_diagonal(np.array(loadings)[:, None])).pf == truth


@both_kinds
@given(st.floats(-8, 8), st.floats(-8, 8), st.sampled_from([-1, -0.9999999, -0.6, 0.2, 0.99999, 1]))
def test_steep_loadings_agree_with_the_bivariate_function(kind, b1, b2, loading):
    exact = getattr(sr, kind)([b1, b2], loading).pf
    assert sr.dunnett_sobel([b1, b2], [1, loading], kind=kind).pf == pytest.approx(
        exact, rel=1e-7, abs=1e-300 + 1e-9 * (loading == -1 and abs(b1 + b2) < 1e-3)
    )


def test_a_thousand_modes_with_half_correlation_have_a_closed_form():
    assert sr.parallel(np.zeros(1000), 0.5).pf == pytest.approx(1 / 1001, rel=1e-9)


def test_the_index_survives_underflow():
    result = sr.parallel([5] * 100, 0)
    assert result.pf == 0 and log_ndtr(-result.beta) == pytest.approx(100 * log_ndtr(-5))
    _, corr = fan([0, 30, 60])
    assert log_ndtr(-sr.series([50, 50, 50], corr).beta) == pytest.approx(log_ndtr(-50) + np.log(3))


def test_infinite_indices():
    assert sr.series([3, np.inf], 0.3).pf == sr.parallel([3, -np.inf], 0.3).pf == pytest.approx(ndtr(-3))
    assert (sr.series([3, -np.inf], 0.3).pf, sr.parallel([3, np.inf], 0.3).pf) == (1, 0)
    assert (sr.series([np.inf] * 3, 0.3).beta, sr.parallel([-np.inf] * 3, 0.3).beta) == (np.inf, -np.inf)


def test_perfect_correlation_of_either_sign():
    _, corr = fan([0, 0, 180, 180])
    assert sr.series([2, 3, 2.5, 4], corr).pf == pytest.approx(ndtr(-2) + ndtr(-2.5))
    assert sr.parallel([1, 2, -3, -4], corr).pf == pytest.approx(ndtr(-2) - ndtr(-3))
    assert sr.parallel([1, 2, -1, -4], corr).pf == 0


def test_margins_that_exclude_each_other_never_all_fail():
    _, corr = fan([0, 120, 240])
    assert sr.parallel([0.1, 0.1, 0.1], corr).pf == sr.parallel([0, 0, 0], corr).pf == 0
    assert sr.series([-0.1, -0.1, -0.1], corr).pf == 1


@pytest.mark.parametrize("others", [[0.1], [0.1, 0.5, -0.3]])
def test_a_margin_and_its_opposite_never_both_fail(others):
    rows = np.vstack([random_rows(np.random.default_rng(0), 1 + len(others), 4), np.zeros(4)])
    rows[-1] = -rows[0]
    assert sr.parallel([1.4, *others, -1.4], rows @ rows.T).pf == 0


def test_independent_groups_multiply():
    rows, corr = fan([0, 30, 70])
    blocks = np.kron(np.eye(2), corr)
    assert_honest(sr.parallel([3] * 6, blocks), polar([3] * 3, rows, "parallel") ** 2)
    assert_honest(sr.series([3] * 6, blocks), 1 - (1 - polar([3] * 3, rows, "series")) ** 2)


@given(seeds, st.integers(2, 6), st.integers(2, 5))
def test_the_last_mode_either_fails_or_survives(seed, n, rank):
    rng = np.random.default_rng(seed)
    rows, beta = random_rows(rng, n + 1, rank, lean=1), rng.uniform(-1, 3, n + 1)
    flip = np.append(np.ones(n), -1)
    corr = rows @ rows.T
    parts = [sr.parallel(beta, corr, 0.01), sr.parallel(beta * flip, corr * np.outer(flip, flip), 0.01)]
    whole = sr.parallel(beta[:n], corr[:n, :n], 0.01)
    assert abs(sum(p.pf for p in parts) - whole.pf) <= 2 * sum(p.error for p in [*parts, whole]) + 1e-9 * whole.pf


@both_kinds
def test_answers_repeat_and_leave_inputs_and_global_state_alone(kind):
    _, corr = fan([0, 20, 50, 60])
    beta, before, state = np.array([2.3, 2.0, 2.2, 2.1]), corr.copy(), np.random.get_state()[1].copy()  # noqa: NPY002
    assert getattr(sr, kind)(beta, corr) == getattr(sr, kind)(beta, corr)
    assert beta[0] == 2.3 and (corr == before).all() and (np.random.get_state()[1] == state).all()  # noqa: NPY002


@both_kinds
def test_a_missed_tolerance_warns_and_shows_in_the_error(kind, monkeypatch):
    monkeypatch.setattr(_points, "BUDGET", 1e6)
    rows = random_rows(np.random.default_rng(0), 8, 5, lean=2)
    with pytest.warns(sr.AccuracyWarning, match="rtol") as caught:
        result = getattr(sr, kind)([2] * 8, rows @ rows.T, rtol=1e-8)
    assert result.error > 1e-8 * result.pf and caught[0].filename == __file__


def test_blocks_of_points_join_up_to_a_stratified_set():
    shifts = np.array([[123456], [987654], [5]], np.uint32)
    points = np.hstack([_points._block(shifts, start, 4) for start in range(0, 128, 16)])
    assert all(sorted((row * 128).astype(int)) == list(range(128)) for row in points)


@pytest.mark.parametrize(
    "args, cause",
    [
        (([], 0.5), "beta"),
        (([[1, 2]], 0.5), "beta"),
        (([1, np.nan], 0.5), r"beta\[1\]"),
        ((["1", "2"], 0.5), "beta"),
        (([3] * 1001, 0.5), "limit is 1000"),
        (([1, 2], None), "corr"),
        (([1, 2], 0.5, 0), "rtol"),
        (([1, 2], 0.5, 1e-3, "seed"), "rng"),
    ],
)
def test_bad_input_is_named(args, cause):
    with pytest.raises(ValueError, match=cause):
        sr.series(*args)


@both_kinds
@pytest.mark.parametrize("n, level", [(3, 2), (4, 5), (15, 3)])
def test_a_markov_chain_against_recursion(kind, n, level):
    beta = level + np.cos(np.arange(n)) / 3
    corr = 0.8 ** np.abs(np.subtract.outer(range(n), range(n)))
    assert_honest(getattr(sr, kind)(beta, corr), markov_chain(beta, 0.8, kind))


def test_a_series_system_whose_pair_cannot_survive_fails_for_certain():
    rows = np.array([[1, 0, 0], [-1, 6e-6, 0], [0.9, 0.3, 0.3], [0.9, -0.3, 0.1]])
    rows /= np.linalg.norm(rows, axis=1)[:, None]
    assert sr.series([4.5, -4.51, 4.5, 4.5], rows @ rows.T).pf == 1
