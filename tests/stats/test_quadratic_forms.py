import numpy as np
import pytest
from scipy import stats

from seasdiag.stats.base import SMALLEST_PVALUE
from seasdiag.stats.quadratic_forms import positive_probability, satterthwaite_probability


@pytest.mark.parametrize("df2", [0.05, 1, 6, 27.3, 99, 5000])
@pytest.mark.parametrize("df1", [0.05, 1, 2.5, 11, 365])
def test_equal_weights_give_the_f_tail_to_nine_digits_however_small(df1, df2):
    for f in (1e-9, 0.3, 1, 1.1, 7, 50, 1e3, 1e8, 1e30):
        expected = max(stats.f.sf(f, df1, df2), SMALLEST_PVALUE)
        assert positive_probability([1 / df1, -f / df2], [df1, df2]) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("size", [1e-3, 0.1, 1, 30, 1e4])
def test_unequal_weights_match_the_closed_form_for_exponentials(size):
    weights = np.r_[3.0, 1.0, 0.2, -size * np.geomspace(0.01, 2, 25)]
    expected = sum(np.prod(weights[i] / (weights[i] - np.delete(weights, i))) for i in range(3))
    assert positive_probability(weights, np.full(28, 2)) == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_tail_is_positive_and_falls_all_the_way_to_the_floor():
    rng = np.random.default_rng(0)
    above, below = rng.uniform(0.1, 2, 11), rng.uniform(0.01, 2, 99)
    tails = np.array([positive_probability(np.r_[above, -f * below]) for f in np.geomspace(1e-2, 1e8, 400)])
    assert tails[0] > 0.99
    assert tails[-1] == SMALLEST_PVALUE
    assert (np.diff(tails)[tails[:-1] > SMALLEST_PVALUE] < 0).all()


@pytest.mark.parametrize("probability", [positive_probability, satterthwaite_probability])
def test_scale_and_zero_weights_do_not_matter(probability):
    weights = np.array([2.0, 0.5, -1.0, -0.7, -3.0])
    for scale in (1e-200, 1e200):
        assert probability(np.r_[weights * scale, 0]) == pytest.approx(probability(weights), rel=1e-12)
    assert probability([1.0, 0.0]) == 1
    assert probability([-1.0, 0.0]) == SMALLEST_PVALUE


def test_satterthwaite_is_equation_2_9():
    above, below = np.array([3.0, 1.0, 0.5]), np.array([0.2, 0.4, 0.1, 0.9])
    a, b = above.sum() ** 2 / (above**2).sum(), below.sum() ** 2 / (below**2).sum()
    c, d = (above**2).sum() / above.sum(), (below**2).sum() / below.sum()
    assert satterthwaite_probability(np.r_[above, -below]) == pytest.approx(stats.f.sf(b * d / (a * c), a, b))


@pytest.mark.parametrize(("weights", "df"), [([1, np.nan], None), ([[1, -1]], None), ([1, -1], [1]), ([1, -1], [1, 0])])
def test_bad_arguments_are_refused(weights, df):
    with pytest.raises(ValueError, match="must"):
        positive_probability(weights, df)
