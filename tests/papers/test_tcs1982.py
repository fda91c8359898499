"""The random-matrix experiment of Thoft-Christensen and Sørensen (1982), and the counter-example."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import ks_2samp, norm

import sysrel as sr
from sysrel.papers import catalogue
from sysrel.papers import tcs1982_experiment as experiment
from sysrel.papers.tcs1982_sampling import by_gibbs, by_rejection, by_rows
from sysrel.papers.tcs1982_second_route import by_rows_in_cube, disputed_rows
from sysrel.papers.tcs1982_systems import decaying, one_strong_pair
from sysrel.teaching.chapters import equivalent_correlation as figures


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def features(corr):
    pairs = corr[:, *np.tril_indices(corr.shape[1], k=-1)]
    return pairs[:, 0], pairs[:, -1], pairs.mean(axis=1), pairs.max(axis=1), np.linalg.det(corr)


def alike(first, second):
    return all(ks_2samp(a, b).pvalue > 1e-3 for a, b in zip(features(first), features(second), strict=True))


def test_the_two_families_of_matrices():
    assert one_strong_pair(3, 0.7).tolist() == [[1, 0.7, 0.2], [0.7, 1, 0.2], [0.2, 0.2, 1]]
    assert decaying(3, 0.5).tolist() == [[1, 0.5, 0.25], [0.5, 1, 0.5], [0.25, 0.5, 1]]
    assert np.array_equal(decaying(4, 0), np.eye(4))


@pytest.mark.parametrize(("sampler", "n"), [(by_rejection, 5), (by_rows, 10), (by_gibbs, 10), (by_rows_in_cube, 6)])
def test_a_sampler_gives_valid_matrices(sampler, n, rng):
    corr = sampler(n, 50, rng)
    assert corr.shape == (50, n, n)
    assert np.array_equal(corr, corr.mT) and (np.diagonal(corr, axis1=1, axis2=2) == 1).all()
    assert corr.min() > 0 and np.linalg.eigvalsh(corr).min() > 0


def test_rejection_refuses_a_size_it_would_never_finish(rng):
    with pytest.raises(ValueError, match="n is 10"):
        by_rejection(10, 1, rng)


def test_gibbs_sampling_matches_rejection_and_drawing_by_rows_does_not(rng):
    uniform = by_rejection(6, 2000, rng)
    assert alike(by_gibbs(6, 2000, rng), uniform)
    assert not alike(by_rows(6, 2000, rng), uniform)


def test_the_default_sweeps_are_enough_for_ten_elements(rng):
    assert alike(by_gibbs(10, 600, rng), by_gibbs(10, 600, rng, sweeps=20))


def test_drawing_in_the_ellipsoid_matches_drawing_in_the_cube(rng):
    assert alike(by_rows(7, 4000, rng), by_rows_in_cube(7, 1500, rng))


@pytest.mark.parametrize("n", experiment.CASES)
@pytest.mark.parametrize("beta", experiment.INDICES)
def test_the_batch_agrees_with_the_public_calls(n, beta, rng):
    extremes = [decaying(n, rho) for rho in (0, 0.9999, 1)] + [one_strong_pair(n, 1)]
    stack, indices = np.concatenate([by_rows(n, 4, rng), extremes]), [beta] * n
    expected = [
        [
            sr.simple_bounds(indices, corr, kind="series").upper,
            sr.average_correlation(indices, corr).pf,
            sr.equivalent_correlation(indices, corr).pf,
            *sr.ditlevsen_bounds(indices, corr, sort=False),
        ]
        for corr in stack
    ]
    np.testing.assert_allclose(np.transpose(experiment.estimates(beta, stack)), expected, rtol=1e-6)


def test_the_batch_refuses_a_negative_correlation():
    with pytest.raises(ValueError, match="-0.5"):
        experiment.estimates(3.0, decaying(3, -0.5)[None])


@pytest.mark.parametrize(
    ("statistic", "direct"), [(experiment.mean, np.mean), (experiment.variance, np.var), (experiment.maximum, np.max)]
)
def test_a_standard_error_is_the_scatter_between_two_runs(statistic, direct, rng):
    ours, theirs = rng.standard_normal((2000, 600)), rng.standard_normal((2000, 200))
    value, error = np.transpose([statistic(run, 200) for run in ours])
    gap = value - direct(theirs, axis=1)
    assert abs(gap.mean()) < 0.15 * gap.std()
    assert np.sqrt(np.mean(error**2)) == pytest.approx(gap.std(), rel=0.12)


def test_the_table_has_the_printed_rows_and_the_second_route_agrees(rng):
    samples = {n: by_rows(n, 200, rng) for n in experiment.CASES}
    rows = experiment.table(samples)
    assert list(rows) == list(catalogue()["TCS1982-tab1"].values)
    np.testing.assert_allclose(
        [rows["equivalent_mean"], rows["correction_variance"]], disputed_rows(samples), rtol=1e-4
    )


def test_the_average_correlation_is_not_an_upper_bound():
    def by_scipy(loadings):
        def fails(t):
            return norm.pdf(t) * (1 - norm.cdf((3 - loadings * t) / np.sqrt(1 - loadings**2)).prod())

        return quad(fails, -8, 8, points=[2.5, 3, 3.5], epsabs=0)[0]

    loadings = np.repeat([0.999, 0.9], [45, 5])
    corr = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    average, accurate = sr.average_correlation([3] * 50, corr), sr.series([3] * 50, corr)
    assert accurate.pf == pytest.approx(by_scipy(loadings), rel=1e-6)
    assert average.pf == pytest.approx(by_scipy(np.full(50, np.sqrt(average.rho))), rel=1e-6)
    assert accurate.pf > 1.29 * average.pf
    # The explorer takes a quicker road to the same three numbers.
    assert figures._cluster(45, 5, 0.9, 3.0) == pytest.approx(figures._three_ways(3.0, corr), rel=1e-6)
