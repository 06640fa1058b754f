"""Which changes suit which fault, the smallest first."""

from __future__ import annotations

from collections.abc import Iterator

from seasdiag.checks.adequacy import Answer
from seasdiag.checks.recent import HISTORY
from seasdiag.judge.result import Result
from seasdiag.remedies import calendar, seasonal
from seasdiag.remedies.change import Change
from seasdiag.remedies.setup import Setup
from seasdiag.series import Series


def seasons_at_fault(answer: Answer, period: int) -> list[int]:
    """From 0. A change that is too large can be the fault of the season before it as well as of its own."""
    if (pattern := answer.seasonal.pattern) is None:
        return []
    step = period // len(pattern.effects)  # a pattern in quarterly sums names quarters
    reach = range(-step * pattern.in_changes, step)
    return sorted({(season * step + shift) % period for season in pattern.at_fault for shift in reach})


def for_fault(code: str, result: Result, series: Series, setup: Setup, answer: Answer | None) -> Iterator[Change]:
    """The changes that aim at one fault. ``answer`` holds the tests of the adjusted series that has it."""
    history = result.findings[HISTORY]
    if code == "residual_calendar":
        for effect in calendar.effects_at_fault(answer):
            yield from calendar.for_effect(series, result.settings, setup, effect.name, effect.terms)
        yield from calendar.from_recent_years(series, setup)
        return
    if history and (history.years_since_change or seasonal.KEPT_YEARS) < seasonal.KEPT_YEARS:
        yield from seasonal.for_break(series, setup, history)
    seasons = seasons_at_fault(answer, series.calendar.period) if answer else []
    if history and code == "seasonal_break":
        seasons = seasonal.changed_seasons(history)
    yield from seasonal.for_drift(series.calendar, setup, seasons)


def for_each_effect(result: Result, series: Series, setup: Setup, answer: Answer) -> list[Change]:
    """The first change for each calendar effect that is at fault."""
    effects = calendar.effects_at_fault(answer)
    changes = (calendar.for_effect(series, result.settings, setup, each.name, each.terms) for each in effects)
    return [first for each in changes if (first := next(iter(each), None))]


def for_any_fault(result: Result, series: Series, setup: Setup) -> Iterator[Change]:
    """The largest changes. A mode that the user named is not changed."""
    if result.settings.mode == "auto":
        yield from seasonal.other_mode(series, setup)
    yield from seasonal.later_start(series, setup)
