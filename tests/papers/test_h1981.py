"""Hohenbichler's equal modes, and what the book says about table 3 of Rackwitz and Peintinger."""

from itertools import product

import numpy as np
import pytest
from oracles import one_factor
from scipy.optimize import minimize
from scipy.stats import norm

import sysrel as sr
from sysrel.papers import h1981
from sysrel.papers.rp1981_states import STATE_BETA, STATE_CORR

RHO = np.array([0.004, 0.3, 0.7, 0.996])


@pytest.mark.parametrize("improved", [False, True])
@pytest.mark.parametrize("c", [-4, -2, 0, 2, 4])
def test_the_recursion_for_equal_modes_agrees_with_the_general_method(c, improved):
    indices = h1981.equal_modes(c, RHO, 8, improved=improved)
    for n in (1, 2, 8):
        general = [sr.hohenbichler([-c] * n, rho, kind="parallel", improved=improved).beta for rho in RHO]
        assert indices[n - 1] == pytest.approx(general, abs=1e-5)


@pytest.mark.parametrize("c", [-3, 0, 3])
def test_the_plain_method_understates_the_integral_for_positive_correlation(c):
    for rho in (0.2, 0.6, 0.9):
        assert norm.sf(h1981.equal_modes(c, rho, 10)[-1]) < one_factor([-c] * 10, np.sqrt(rho), "parallel")


@pytest.mark.parametrize("rho", [0.6, -0.6])
def test_the_improved_limit_of_figure_2_lies_between_the_tangent_and_the_truth(rho):
    line = h1981.tangent(-2, -2, rho)
    exact = norm.ppf(sr.bivariate_cdf(-2, -2, rho) / norm.cdf(-2))
    assert np.sign(exact - line.limit) == np.sign(rho)
    assert 0.3 < (h1981.improved_limit(-2, rho, line) - line.limit) / (exact - line.limit) < 1


@pytest.mark.parametrize("c", [-1, 4])
def test_fiessler_is_exact_for_one_mode(c):
    assert h1981.fiessler(c, RHO, 1) == pytest.approx(-c)


@pytest.mark.parametrize("rho", h1981.TABLE_RHO)
def test_fiessler_agrees_with_a_constrained_search_in_the_plane(rho):
    def margin(u):
        return 4 - np.sqrt(rho) * u[0] - np.sqrt(1 - rho) * norm.ppf(norm.cdf(u[1]) ** (1 / 50))

    found = minimize(np.linalg.norm, [2, 2], constraints={"type": "eq", "fun": margin}, tol=1e-9)
    assert h1981.fiessler(4, rho, 50) == pytest.approx(-found.fun, abs=1e-5)


def test_table_3_is_kept_as_printed_and_needs_repair():
    assert np.argwhere(STATE_CORR != STATE_CORR.T).tolist() == [[0, 6], [6, 0]]
    with pytest.warns(sr.RepairWarning, match="eigenvalue -0.00056"):
        sr.parallel(STATE_BETA, STATE_CORR)


def test_rounding_in_table_3_explains_the_printed_6_84_but_not_the_6_04():
    # Both rules read only the first row, so these are the corners of what rounding allows.
    common, recursive = [], []
    for index, smallest, rest in product((-0.005, 0.005), (-0.0005, 0.0005), (-0.0005, 0.0005)):
        weight = np.sqrt(STATE_CORR[0, 1] + smallest)
        weights = np.r_[weight, weight, (STATE_CORR[0, 2:] + rest) / weight]
        common.append(norm.isf(one_factor(STATE_BETA + index, weight, "parallel")))
        recursive.append(norm.isf(one_factor(STATE_BETA + index, weights, "parallel")))
    assert min(common) < 6.84 < max(common)
    assert 6.045 < min(recursive) < 6.06
