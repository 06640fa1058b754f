import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multivariate import test_cov_oneway as cov_oneway
from support import FIXTURES

from seasdiag import Untestable, stats

R = pd.read_csv(FIXTURES / "reference/r-repeated-measures.csv", comment="#", index_col=0).value
i, j = np.ogrid[1:25, 1:7]
TABLE = np.sin(i * j * j / 3) * (1 + j / 3) + np.cos(i * i) + j * (i % 3) / 7
GROUPS = np.repeat([1, 2, 3], [9, 8, 7])
ARRAYS = [TABLE[group == GROUPS].reshape(-1, 2, 3) for group in (1, 2, 3)]


def test_mauchly_matches_r():
    test = stats.mauchly(TABLE)
    assert test.statistic == pytest.approx(R["W"], rel=1e-10)
    assert test.pvalue == pytest.approx(R["p"], rel=2e-3)  # R's second-order term has 3 * measures for 3 * contrasts
    contrasts = np.kron([[1], [1]], [[1, 0], [-1, 1], [0, -1]])
    assert stats.mauchly(TABLE * 1e12, contrasts, groups=GROUPS).statistic == pytest.approx(R["W T"], rel=1e-10)


def test_the_table_and_its_epsilons_match_car():
    table = stats.repeated_measures_anova(ARRAYS)
    assert set(table) == {"G", "A", "GA", "T", "GT", "AT", "GAT"}
    for name, effect in table.items():
        assert (effect.statistic, effect.pvalue) == pytest.approx((R[f"F {name}"], R[f"p {name}"]), rel=1e-9)
        if "T" in name:
            found = effect.epsilons.greenhouse_geisser, effect.epsilons.huynh_feldt, effect.greenhouse_geisser_pvalue
            assert found == pytest.approx((R[f"GG {name}"], min(R[f"HF {name}"], 1), R[f"pGG {name}"]), rel=1e-9)


def test_the_pooled_error_is_the_sum_of_the_three():
    own, pooled = stats.repeated_measures_anova(ARRAYS), stats.repeated_measures_anova(ARRAYS, pooled_error=True)
    assert pooled["T"].error_squares == pytest.approx(sum(own[name].error_squares for name in ("A", "T", "AT")))
    assert pooled["T"].df == (2, 5 * 21)


def test_box_m_matches_statsmodels():
    expected = cov_oneway([np.cov(np.diff(TABLE[group == GROUPS]).T) for group in (1, 2, 3)], [9, 8, 7])
    test = stats.box_m(TABLE, GROUPS)
    assert (test.statistic, test.pvalue) == pytest.approx((expected.statistic_chi2, expected.pvalue_chi2))


def test_with_too_few_subjects_only_epsilon_exists():
    with pytest.raises(Untestable, match="6 subjects"):
        stats.mauchly(TABLE[:5])
    assert stats.box_epsilon(np.eye(6) + 3) == pytest.approx(1)
    assert stats.box_epsilon(np.cov(TABLE.T)) == pytest.approx(stats.epsilons(TABLE).greenhouse_geisser)


def test_box_m_holds_its_level_with_barely_enough_subjects():
    tables = np.random.default_rng(0).standard_normal((1000, 39, 12))
    pvalues = np.array([stats.box_m(table, np.repeat([1, 2, 3], 13)).small_sample_pvalue for table in tables])
    assert 0.035 <= (pvalues < 0.05).mean() <= 0.065


def test_labels_may_be_of_any_kind_and_degenerate_input_is_refused():
    mixed = [group if group == 1 else str(group) for group in GROUPS]
    assert stats.mauchly(TABLE, groups=mixed) == stats.mauchly(TABLE, groups=GROUPS)
    with pytest.raises(ValueError, match="NaN"):
        stats.mauchly(TABLE, groups=np.where(GROUPS == 1, np.nan, GROUPS))
    with pytest.raises(Untestable):
        stats.epsilons(TABLE[:2])
    with pytest.raises(Untestable):
        stats.box_epsilon(np.ones((4, 4)))
