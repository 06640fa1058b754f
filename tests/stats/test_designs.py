import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import linalg, signal
from statsmodels.stats.oneway import anova_oneway

from seasdiag import stats


def test_the_joint_block_fit_is_a_regression():
    tables = np.random.default_rng(0).standard_normal((3, 5, 4))
    tables[1, 2, 3] = np.nan
    data = pd.DataFrame([(*map(str, key), y) for key, y in np.ndenumerate(tables)], columns=list("dbty")).dropna()
    full, common = (smf.ols(f"y ~ d * b + {terms}", data).fit() for terms in ("d * t", "t"))
    test = stats.same_pattern(tables)
    assert (test.statistic, test.pvalue, test.df[0]) == pytest.approx(full.compare_f_test(common))
    fit = stats.fit_block_designs(tables)
    own = smf.ols("y ~ C(b, Sum) + C(t, Sum)", data[data.d == "1"]).fit()
    np.testing.assert_allclose(fit.designs[1].parameters, own.params)
    hypothesis = np.kron([[1, -1, 0], [0, 1, -1]], np.eye(8)[5:])
    for equal in (True, False):
        general, special = fit.test(hypothesis, equal_variances=equal), fit.same_pattern(equal_variances=equal)
        assert (general.statistic, *general.df) == pytest.approx((special.statistic, *special.df))


def test_two_treatments_under_unequal_variances_are_welchs_test():
    tables = [np.random.default_rng(n).standard_normal((n, 2)) * n for n in (5, 8, 11)]
    expected = anova_oneway([np.diff(table).ravel() for table in tables], use_var="unequal")
    assert stats.same_pattern(tables, equal_variances=False).pvalue == pytest.approx(expected.pvalue)


def test_one_design_under_unequal_variances_gives_the_exact_f():
    fit = stats.fit_block_designs(np.random.default_rng(1).standard_normal((1, 5, 12)))
    exact, welch = (fit.test(np.eye(16)[5:], equal_variances=equal) for equal in (True, False))
    assert (welch.statistic, *welch.df) == pytest.approx((exact.statistic, 11, 44))


def test_group_means_are_gls():
    rng = np.random.default_rng(2)
    y = rng.standard_normal((3, 6, 8)) + rng.standard_normal((3, 6, 1))
    test = stats.group_means(y, ar=[0.5])
    block = test.variance_ratio + linalg.toeplitz(0.5 ** np.arange(8)) / 0.75
    gls = sm.GLS(y.ravel(), np.repeat(np.eye(3), 48, axis=0), np.kron(np.eye(18), block)).fit()
    np.testing.assert_allclose(test.means, gls.params)
    assert test.error_variance == pytest.approx(gls.ssr / y.size)
    wald = gls.f_test([[1, -1, 0], [0, 1, -1]]).fvalue  # with the ML variances, so the degrees of freedom differ
    assert test.statistic == pytest.approx(wald * (15 / 18) / (141 / 144))
    block += test.null_variance_ratio - test.variance_ratio
    null = sm.GLS(y.ravel(), np.ones(y.size), np.kron(np.eye(18), block)).fit()
    assert (test.null_mean, test.error_variance) == pytest.approx((null.params[0], null.ssr / y.size))
    for wrong in ({"means": [0, np.nan, 1]}, {"means": [0, 1]}, {"alpha": 5}):
        with pytest.raises(ValueError, match=r"finite|alpha"):
            test.power(**wrong)


def test_group_power_and_estimated_coefficients():
    rng = np.random.default_rng(3)

    def draw(subjects):
        errors = signal.lfilter([1], [1, -0.5, 0.2], rng.standard_normal((2, subjects, 60)))[..., -10:]
        return errors + rng.standard_normal((2, subjects, 1)) + np.array([0, 1])[:, None, None]

    assert stats.group_means(draw(400), order=2).ar == pytest.approx((0.5, -0.2), abs=0.04)
    tests = [stats.group_means(draw(10), ar=[0.5, -0.2]) for _ in range(500)]
    assert np.mean([test.pvalue < 0.05 for test in tests]) == pytest.approx(
        np.mean([t.power([0, 1]) for t in tests]), abs=0.08
    )
