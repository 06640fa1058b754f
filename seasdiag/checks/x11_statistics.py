"""What do X-11's own statistics say? They are given as X-13 computes them, with their textbook p-values."""

from __future__ import annotations

from dataclasses import dataclass

from seasdiag import stats
from seasdiag.checks.check import Check, Column, Figure
from seasdiag.checks.subject import Subject
from seasdiag.errors import Untestable
from seasdiag.stats.base import HypothesisTest

RULE_OF_THUMB = 7

_SAME_SEASONS = "The seasons do not differ."


@dataclass(frozen=True)
class Combined:
    outcome: str


def _refuse_weeks(subject: Subject) -> None:
    if subject.calendar.is_weekly:
        raise Untestable("X-11's limits were set for months and quarters, and have no meaning for weeks")


def _moving(subject: Subject) -> HypothesisTest:
    _refuse_weeks(subject)
    centre = 1.0 if subject.series.mode == "multiplicative" else 0.0
    return stats.moving_f(subject.noisy_si(), subject.period, centre=centre, first_season=subject.first_season)


def _both(subject: Subject, *checks: Check[HypothesisTest]) -> list[HypothesisTest]:
    _refuse_weeks(subject)
    return [check.needed(subject, "both F statistics") for check in checks]


def _qs(subject: Subject) -> HypothesisTest:
    if subject.series.original is None:
        raise Untestable("needs the series before detrending")
    return stats.qs(subject.series.original, subject.period)


F_STABLE: Check[HypothesisTest] = Check(
    key="f_stable",
    title="X-11 stable F",
    null=_SAME_SEASONS,
    run=lambda subject: stats.stable_f(subject.noisy_si(), subject.period, first_season=subject.first_season),
    columns=(
        Column("f_stable", "X-11's one-way F on the SI values", lambda test: test.statistic),
        Column("rule_f7", "Whether f_stable is at least 7", lambda test: test.statistic >= RULE_OF_THUMB, bool),
    ),
)
KRUSKAL_WALLIS: Check[HypothesisTest] = Check(
    key="kw",
    title="Kruskal-Wallis",
    null=_SAME_SEASONS,
    run=lambda subject: stats.kruskal_wallis(subject.si, subject.period, first_season=subject.first_season),
    columns=(Column("kw", "Kruskal-Wallis on the SI values", lambda test: test.statistic),),
)
F_MOVING: Check[HypothesisTest] = Check(
    key="f_moving",
    title="X-11 moving F",
    null="The years do not differ.",
    run=_moving,
    columns=(Column("f_moving", "X-11's F for moving seasonality", lambda test: test.statistic),),
    span=Subject.whole_years,
)
FRIEDMAN: Check[HypothesisTest] = Check(
    key="friedman",
    title="Friedman",
    null=_SAME_SEASONS,
    run=lambda subject: stats.friedman(subject.si, subject.period, first_season=subject.first_season),
    span=lambda subject: (subject.length % subject.period, subject.length),
)
M7: Check[Figure] = Check(
    key="m7",
    title="M7",
    null="Not a test: under 1 is read as identifiable seasonality.",
    run=lambda subject: Figure(stats.m7(*_both(subject, F_STABLE, F_MOVING))),
    columns=(Column("m7", "X-11's M7", lambda found: found.statistic),),
)
COMBINED: Check[Combined] = Check(
    key="combined",
    title="X-11 combined test",
    null="There is no identifiable seasonality.",
    run=lambda subject: Combined(stats.combined_test(*_both(subject, F_STABLE, F_MOVING, KRUSKAL_WALLIS))),
)
QS: Check[HypothesisTest] = Check(
    key="qs",
    title="QS",
    null="There is no positive autocorrelation at seasonal lags.",
    run=_qs,
    columns=(Column("qs", "QS of the series before detrending", lambda test: test.statistic),),
)
CHECKS = (F_STABLE, KRUSKAL_WALLIS, F_MOVING, FRIEDMAN, M7, COMBINED, QS)
