"""Breaks and drift in a seasonal pattern."""

import numpy as np
import pandas as pd
from models import BASIC

import seasdiag
from seasdiag.checks.recent import HISTORY


def test_the_change_of_each_month_at_a_break_is_estimated_within_its_margins():
    rng, dates = np.random.default_rng(0), pd.period_range("2005-04", periods=168, freq="M")
    truth, covered = 5.0 * (np.eye(12)[11] - np.eye(12)[6]), []
    for _ in range(12):
        values = BASIC["IMA 0.5"](rng, 168, 12) + truth[dates.month - 1] * (dates.year >= 2015)
        history = seasdiag.diagnose(pd.Series(values, dates), mode="additive", detrend="stl").findings[HISTORY]
        assert (history.change_effects.argmax(), history.change_effects.argmin()) == (11, 6)
        covered.append(np.abs(history.change_effects - truth) < history.change_margins)
        assert history.change_margins.max() < 2.5
    assert np.mean(covered) > 0.88
