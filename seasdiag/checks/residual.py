"""Is any seasonality, or any calendar effect, left in the adjusted series? Each test by itself."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from seasdiag.checks.check import Check, Column
from seasdiag.checks.subject import Subject
from seasdiag.errors import Untestable
from seasdiag.stats.adequacy.battery import NULLS, RESIDUAL_YEARS, Adequacy, adjustment_adequacy
from seasdiag.stats.base import HypothesisTest


class Tested(NamedTuple):
    """The battery, and where the values that it used start and stop."""

    battery: Adequacy
    start: int
    stop: int
    shortened: str = ""
    """Why only the last eight years were used, if so."""


def has_adjusted(subject: Subject) -> bool:
    return subject.series.adjusted is not None


def tested(subject: Subject) -> Tested:
    """For ``subject.once``. A published adjusted series can start later than the raw one, or end earlier."""
    assert subject.series.adjusted is not None
    values = subject.scaled(subject.series.adjusted)
    observed = np.flatnonzero(~np.isnan(values))
    if not observed.size:
        raise Untestable("the adjusted series has no values in this span")
    first, stop = int(observed[0]), int(observed[-1]) + 1

    def battery(start: int) -> Adequacy:
        same = subject.basis.filter == "none" and np.array_equal(subject.basis.values, values[start:stop], True)
        return adjustment_adequacy(
            values[start:stop],
            subject.period,
            first_season=subject.calendar.window(start, stop).first_season,
            in_logs=subject.in_logs,
            regressors=[each.window(start, stop) for each in subject.regressors],
            whole=subject.main if same else None,
        )

    try:
        return Tested(battery(first), first, stop)
    except Untestable as reason:
        if (start := stop - RESIDUAL_YEARS * subject.period) <= first:
            raise
        return Tested(battery(start), start, stop, str(reason))


def span(subject: Subject, *, recent: bool = False) -> tuple[int, int]:
    start, stop = 0, subject.length
    with suppress(Untestable):
        _, start, stop, _ = subject.once(tested)
    return max(start, stop - RESIDUAL_YEARS * subject.period) if recent else start, stop


def _check(test: str, key: str, title: str, column: tuple[str, str] | None = None) -> Check[HypothesisTest]:
    def run(subject: Subject) -> HypothesisTest:
        battery, _, _, shortened = subject.once(tested)
        if test == "fixed" and shortened:
            raise Untestable(shortened)
        if test in battery.reasons:
            raise Untestable(battery.reasons[test])
        found = battery.tests[test]
        return HypothesisTest(statistic=found.statistic, pvalue=found.pvalue, df=found.df, null=found.null)

    return Check(
        key=key,
        title=title,
        null=NULLS[test],
        run=run,
        columns=(Column(*column, lambda found: found.pvalue),) if column else (),
        applies=lambda subject: has_adjusted(subject) and (test != "quarters" or subject.period == 12),
        span=lambda subject: span(subject, recent=test in ("recent", "new")),
    )


RESIDUAL = _check(
    "fixed",
    "residual",
    "Residual seasonality",
    ("p_residual", "The calibrated p-value of the adjusted series, if the source has one"),
)
RESIDUAL_RECENT = _check(
    "recent",
    "residual_recent",
    "Residual seasonality, last eight years",
    ("p_residual_recent", "The same over the last eight years"),
)
RESIDUAL_CALENDAR = _check(
    "trading_days",
    "residual_calendar",
    "Residual trading days",
    ("p_residual_calendar", "The p-value for trading-day effects left in the adjusted series"),
)
BY_TEST = {
    "fixed": RESIDUAL,
    "recent": RESIDUAL_RECENT,
    "drifting": _check("drifting", "residual_drifting", "Residual seasonality that drifts"),
    "new": _check("new", "residual_new", "Residual seasonality that is new"),
    "quarters": _check("quarters", "residual_quarters", "Residual seasonality in quarterly sums"),
    "trading_days": RESIDUAL_CALENDAR,
    "holidays": _check("holidays", "residual_holidays", "Residual moving feasts and other calendar effects"),
}
CHECKS = tuple(BY_TEST.values())
