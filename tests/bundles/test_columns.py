import pytest

from sysrel.papers import hgr1981


def test_the_columns_modes_agree_with_another_optimiser():
    result, (beta, alpha) = hgr1981.support().form(2000), hgr1981.modes_by_slsqp(2000)
    assert list(result.modes.values()) == pytest.approx(beta, abs=1e-4)
    assert result.corr == pytest.approx(alpha @ alpha.T, abs=1e-3)
    assert result.best.beta <= result.improved.beta <= result.beta
    assert "mode" in result._repr_html_()


def test_the_columns_constants_are_those_of_the_fit():
    assert hgr1981.calibrate() == pytest.approx(hgr1981.FITTED, abs=0.051)
