import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import fan, polar, random_rows

import sysrel as sr
from sysrel.normal._correlation import as_correlation


@given(st.integers(0, 10_000), st.integers(3, 60), st.integers(2, 30), st.floats(0, 8))
def test_any_rounded_matrix_is_repaired_close_to_where_it_came_from(seed, n, rank, lean):
    rows = random_rows(np.random.default_rng(seed), n, rank, lean)
    printed = (rows @ rows.T).round(2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sr.RepairWarning)
        repaired = as_correlation(printed, n)
    assert np.abs(repaired - printed).max() <= 0.0075
    assert np.linalg.eigvalsh(repaired)[0] > -1e-10 and (np.diag(repaired) == 1).all()


@pytest.mark.parametrize("n", [3, 300])
def test_a_repair_warns_and_hardly_moves_the_answer(n):
    rows, corr = fan(np.linspace(0, 60, n))
    with pytest.warns(sr.RepairWarning, match="eigenvalue"):
        result = sr.series([3] * n, corr.round(2))
    assert result.pf == pytest.approx(polar([3] * n, rows, "series", steps=20_000), rel=0.02)


def test_a_last_digit_that_differs_between_the_halves_is_averaged():
    with pytest.warns(sr.RepairWarning):
        assert sr.series([3, 3], [[1, 0.60], [0.61, 1]]).pf == pytest.approx(sr.series([3, 3], 0.605).pf)


def test_arithmetic_noise_passes_without_a_warning():
    _, corr = fan([0, 30, 60, 80])
    assert sr.series([3] * 4, corr.astype(np.float32)).pf == pytest.approx(sr.series([3] * 4, corr).pf, rel=2e-3)


def test_one_wrong_entry_in_a_large_rounded_matrix_is_refused():
    corr = fan(np.linspace(0, 80, 40))[1].round(2)
    corr[3, 30] = corr[30, 3] = corr[3, 30] + 0.1
    with pytest.raises(ValueError, match="rows.* 3, .*30|rows 3, .*30"):
        sr.series([3] * 40, corr)


@pytest.mark.parametrize(
    "corr, cause",
    [
        (-0.9, "below -0.5"),
        (1.2, "between -1 and 1"),
        (np.eye(2), "3 by 3"),
        (2 * np.eye(3), r"corr\[0, 0\]"),
        ([[1, 0.6, 0], [0.06, 1, 0], [0, 0, 1]], r"symmetric: corr\[0, 1\]"),
        ([[1, 1.3, 0], [1.3, 1, 0], [0, 0, 1]], r"corr\[0, 1\] is 1.3"),
        ([[1, 0.9, 0.9], [0.9, 1, 0.5], [0.9, 0.5, 1]], "eigenvalue"),
        ([[1, 0, 0], [0, 1, np.nan], [0, 0, 1]], r"corr\[1, 2\]"),
        ([[1, 0, 0], [0, 1], [1]], "equal length"),
    ],
)
def test_what_rounding_cannot_explain_is_refused(corr, cause):
    with pytest.raises(ValueError, match=cause):
        sr.parallel([3, 3, 3], corr)
