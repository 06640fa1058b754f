"""Which calendar effects were looked for, how much do they weigh, and does a feast that was not among them show?"""

from __future__ import annotations

import functools
from dataclasses import asdict, dataclass

import numpy as np

from seasdiag import stats
from seasdiag.calendars.feasts import GREAT_FEASTS
from seasdiag.calendars.regressors import feast_regressors
from seasdiag.checks.check import Check
from seasdiag.checks.subject import Subject
from seasdiag.series import Calendar
from seasdiag.stats.calendar_effects import WEEK_DATES
from seasdiag.stats.calibrated import effects

LEAST_SHARE = 0.1
"""Calendar effects are worth adjusting for if they make up this much of the variance of the changes, as faults are."""

PLAIN = 1e-6
"""The p-value under which a feast is named although no country was given."""


@dataclass(frozen=True)
class Calendars:
    """What is known of a series' calendar effects, beyond the estimates of the calibrated test."""

    sought: tuple[str, ...]
    """The names of the effects that were looked for."""
    kept: tuple[str, ...]
    """Those that the data show, but for the shift of the weeks, which belongs to a seasonal pattern."""
    share: float
    """Their part of the variance of the changes, without the seasonal pattern and the outliers."""
    suggested: str
    """A great feast that plainly moves the series, where no country was given; or empty."""

    @property
    def matter(self) -> bool:
        """Whether a series without seasonality should still be adjusted for the calendar."""
        return self.share >= LEAST_SHARE


def _calendars(subject: Subject) -> Calendars:
    fit = subject.main.fitted()
    sought = tuple(dict.fromkeys(each.name for each in subject.regressors))
    kept, part, start = [], np.zeros(subject.length), fit.effect_columns.start
    for effect in fit.effects:
        own = slice(start, start := start + len(effect.terms))
        if effect.name != WEEK_DATES:
            kept.append(effect.name)
            part += fit.part(own)
    noise = fit.problem.values - fit.part(slice(None))
    signal, rest = np.diff(part).var(), np.diff(noise).var()
    return Calendars(sought, tuple(kept), float(signal / (signal + rest)) if signal else 0.0, _suggested(subject))


def _suggested(subject: Subject) -> str:
    """A quick F test of each feast, with the outliers in and out; any that passes then gets the whole test."""
    settings, calendar, fit = subject.settings, subject.calendar, subject.main.fitted()
    if settings.country or settings.calendar == "none" or not calendar.knows_days:
        return ""
    feasts = _great_feasts(calendar, subject.length, settings.calendar == "stock")
    for with_outliers in (False, True) if fit.events else (False,):
        chosen = effects.select(fit, (*fit.effects, *feasts), with_outliers=with_outliers)
        if names := {each.name for each in chosen if each in feasts}:
            again = stats.calibrated_seasonality(
                np.where(fit.problem.observed, fit.problem.values, np.nan),
                subject.period,
                model=fit.problem.model,
                breaks=fit.problem.breaks,
                regressors=(*subject.regressors, *(each for each in feasts if each.name in names)),
            )
            if plain := [each for each in again.calendar if each.name in names and each.pvalue < PLAIN]:
                return min(plain, key=lambda each: each.pvalue).name
    return ""


@functools.lru_cache(maxsize=64)
def _great_feasts(calendar: Calendar, length: int, stock: bool) -> tuple[stats.Regressors, ...]:
    """Of each, only the form with the most windows, which can stand in for the others."""
    every = (feast_regressors(feast, None, calendar, length, stock) for feast in GREAT_FEASTS)
    return tuple(forms[-1] for forms in every if forms)


CALENDARS: Check[Calendars] = Check(
    key="calendars",
    title="Calendar effects",
    null=None,
    run=_calendars,
    estimates=lambda found, subject: {"calendar_search": asdict(found)},
)
CHECKS = (CALENDARS,)
