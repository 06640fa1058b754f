"""The spec from which the trials start: the office's own, or else a standard one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seasdiag.checks.adequacy import ADEQUACY
from seasdiag.checks.calibrated import CALIBRATED
from seasdiag.detrend.x11 import PERIODS
from seasdiag.errors import InputError
from seasdiag.judge.result import Result
from seasdiag.remedies.calendar import effects_at_fault, for_effect, is_taken_out
from seasdiag.remedies.change import Change
from seasdiag.remedies.setup import Setup
from seasdiag.series import Series
from seasdiag.x13.draft import Draft, quoted
from seasdiag.x13.regression import AIRLINE, date

MOST_YEARS = 50
"""With its forecasts and regressors, a longer series comes near the limits of X-13's arrays."""

_MISSING = -99999


def own_spec(series: Series) -> Draft:
    """The office's spec, reading copies of its files. Raises InputError, with the reason, if there is none to run."""
    if (spec := series.spec) is None:
        raise InputError("the input holds no X-13 spec for this series")
    if spec.obstacle:
        raise InputError(f"{spec.name} cannot be run here: {spec.obstacle}")
    return Draft(spec.text, dict(spec.files)).self_contained()


def standard_spec(result: Result, series: Series) -> Draft:
    """The airline model with automatic outliers, and the calendar effects that the office evidently takes out.

    Raises InputError, with the reason, if X-13 cannot be given the series.
    """
    dates, period = series.calendar, series.calendar.period
    if series.original is None or series.adjusted is None or result.advice is None:
        raise InputError("the raw series is not in the input")
    if period not in PERIODS or dates.labels is not None:
        raise InputError("X-11 takes only monthly and quarterly series")
    first = max(int(np.isfinite(series.original + series.adjusted).argmax()), len(series.values) - MOST_YEARS * period)
    values = np.nan_to_num(series.original[first:], nan=_MISSING)
    setup = replace(Setup.of(series), first=dates.ordinal + first)
    mode = "" if setup.multiplicative else "mode=add "
    start = date(setup.first, period)
    text = (
        f"series{{\n  title={quoted(series.name)}\n  start={start}\n  period={period}\n}}\n"
        f"transform{{function={'log' if setup.multiplicative else 'none'}}}\n"
        f"arima{{model={AIRLINE}}}\n"
        "outlier{types=all}\n"
        f"{'seats{save=s11}' if setup.seats else 'x11{' + mode + 'save=d11}'}\n"
    )
    draft = Draft(text).with_file("series", series.name.replace(".", " "), "".join(f"{x:.15g}\n" for x in values))
    for change in sorted(_sound_effects(result, series, setup), key=lambda each: each.part):
        draft = change.edit(draft)
    return draft


def effects_left_out(result: Result, series: Series) -> list[str]:
    """The names of the calendar effects at fault that the raw series has, and that the office does not take out."""
    answer = result.findings[ADEQUACY]
    in_raw = {each.name for each in result.findings.require(CALIBRATED).calendar}
    names = [each.name for each in effects_at_fault(answer)] if answer and answer.calendar_matters else []
    return [name for name in names if name in in_raw and not is_taken_out(result, series, name)]


def _sound_effects(result: Result, series: Series, setup: Setup) -> Iterator[Change]:
    left_out = effects_left_out(result, series)
    for effect in result.findings.require(CALIBRATED).calendar:
        if effect.name not in left_out:
            yield from list(for_effect(series, result.settings, setup, effect.name, effect.terms))[:1]
