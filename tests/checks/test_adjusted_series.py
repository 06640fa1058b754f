"""From an adjusted series to its columns, its queue codes and its words."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from support import FIXTURES

import seasdiag
from seasdiag.checks.adequacy import ADEQUACY
from seasdiag.report import adequacy, record, spectrum


def monthly(logs, start="2000-01"):
    return pd.Series(100 * np.exp(logs), pd.period_range(start, periods=len(logs), freq="M"), name="x")


def walk(seed, length=300):
    return 0.01 * np.random.default_rng(seed).standard_normal(length).cumsum()


def as_adjusted(series, **options):
    return seasdiag.diagnose(series, kind="adjusted", detrend="stl", **options)


MARCH = 0.02 * (np.arange(300) % 12 == 2)


def test_a_fault_is_queued_with_its_month_and_size():
    found = as_adjusted(monthly(walk(0) - MARCH)[5:])
    assert found.queue == ("residual_seasonality",)
    assert "residual_seasonality" in found.review
    assert adequacy.headline(found) == "The adjustment is not adequate: seasonality is left in the series."
    assert "Since 2000-06, March has been 1." in adequacy.faults(found)["residual_seasonality"]
    assert "% too low" in adequacy.faults(found)["residual_seasonality"]
    assert adequacy.residual_chart(found).marks[-1].x[0] == 2
    stored = json.loads(json.dumps(record.whole(pickle.loads(pickle.dumps(found)))))
    assert stored["estimates"]["adequacy"]["seasonal"]["now"]["start"] == "2017-01"
    assert stored["p_adequacy"] < 1e-6


@pytest.mark.parametrize("logs", [walk(1) + 2 * MARCH * (np.arange(300) < 180), (walk(1) + MARCH) / 50])
def test_a_fault_that_is_over_or_below_the_last_digit_is_reported_and_not_queued(logs):
    found = as_adjusted(monthly(logs))
    assert "residual_seasonality" in found.review
    assert (found.queue, adequacy.grade(found)) == ((), "flawed")


def test_trading_days_left_in_real_births():
    births = pd.read_csv(FIXTURES / "series/calendar.csv", index_col=0)["US births"].dropna()
    births.index = pd.PeriodIndex(births.index, freq="M")
    factors = (births / births.rolling(12, center=True).mean()).groupby(births.index.month).transform("mean")
    found = seasdiag.diagnose(births, adjusted=births / factors, detrend="stl")
    assert "residual_calendar" in found.queue
    assert found.row()["p_residual_calendar"] < 1e-10
    assert "adjusted series has a trading-day peak" in spectrum.peak_words(found)

    unasked = seasdiag.diagnose(births, adjusted=births / factors, detrend="stl", calendar="none")
    assert unasked.row()["p_residual_calendar"] is None
    assert "no calendar effects were looked for" in unasked.findings.tests["residual_calendar"]["reason"]


def test_an_adjusted_series_on_a_shorter_span_keeps_its_dates():
    raw = monthly(walk(2) + 0.1 * np.sin(np.arange(300) * np.pi / 6))
    found = seasdiag.diagnose(raw, adjusted=monthly(walk(2) + MARCH)["2005-08":"2023-10"], detrend="stl")
    tests = found.findings.tests
    assert (tests["residual"]["span"], tests["residual_recent"]["span"][0]) == (("2005-08", "2023-10"), "2015-11")
    assert found.findings.estimates["adjusted_spectrum"]["span"] == ["2015-11", "2023-10"]
    assert found.findings[ADEQUACY].seasonal.pattern.at_fault[0] == 2


def test_a_series_that_the_office_does_not_adjust_has_no_adjustment_to_mend():
    raw = monthly(walk(3) + 3 * MARCH)
    assert seasdiag.diagnose(raw, adjusted=raw, detrend="stl").queue == ("against_practice",)


def test_where_gaps_rule_out_the_whole_span_the_recent_years_are_still_tested():
    adjusted = monthly(walk(4) + 2 * MARCH)
    adjusted.iloc[3:200] = np.nan
    found = seasdiag.diagnose(monthly(walk(4) + 5 * MARCH), adjusted=adjusted, detrend="stl")
    assert found.row()["p_residual"] is None
    assert found.row()["p_residual_recent"] < 0.001
    assert "residual_seasonality" in found.queue
    assert "only the last eight years" in found.message


def test_one_test_alone_is_reported_as_some_evidence():
    series = monthly(walk(5) + MARCH / 3)
    answer = as_adjusted(series).findings[ADEQUACY]
    found = as_adjusted(series, alpha=float(np.sqrt(answer.statistic * answer.pvalue)))
    assert (adequacy.grade(found), found.queue) == ("doubtful", ())
    assert "March" in adequacy.faults(found)["residual_seasonality"]
