"""Weekly dates as the weeks 1 to 52 of calendar years, so that a season keeps its place in the year."""

from __future__ import annotations

import calendar as calendars
from dataclasses import replace

import numpy as np

from seasdiag.series import Calendar

WEEKS = 52

_USUAL = 0.8
"""The share of dates that must have one weekday. Holidays can move the others."""


def weekly(days: np.ndarray) -> tuple[Calendar, np.ndarray, list[str]] | None:
    """Number the weeks as ISO 8601 does: a week belongs to the year that holds its fourth day.

    A Monday is taken for the first day of its week, and any other weekday for the last. A 53rd week is left out.

    Parameters
    ----------
    days : ndarray
        The dates, counted from 1 January 1970, in any order.

    Returns
    -------
    calendar : Calendar
    positions : ndarray
        Each date's place in the calendar, or -1 for a 53rd week.
    notes : list of str
        None takes the place of all three if the dates are not weekly.

    Examples
    --------
    >>> days = np.arange("2020-12-21", "2021-01-12", 7, dtype="datetime64[D]").astype(int)
    >>> weekly(days)[1]
    array([ 0, -1,  1,  2])
    """
    distinct = np.unique(days)
    counts = np.bincount((distinct + 3) % 7)  # day 0 was a Thursday
    weekday = int(counts.argmax())
    if len(distinct) < 3 or np.median(np.diff(distinct)) != 7 or counts.max() < _USUAL * len(distinct):
        return None
    usual = days + (weekday - days) % 7 - 3
    if len(np.unique(usual)) < len(distinct):
        return None
    after_start = 6 if weekday else 0
    middles = (usual - after_start + 3).astype("datetime64[D]")
    years = middles.astype("datetime64[Y]")
    weeks = (middles - years).astype(int) // 7
    ordinals, kept = (years.astype(int) + 1970) * WEEKS + weeks, weeks < WEEKS
    first, last = int(ordinals[kept].min()), int(ordinals[kept].max())
    calendar = Calendar(WEEKS, first // WEEKS, first % WEEKS + 1, week_start=(weekday - after_start) % 7)
    labels = _iso(calendar.days(last - first + 1)[0] + after_start)
    notes = [f"weeks are taken to {'end' if weekday else 'begin'} on their dates, the {calendars.day_name[weekday]}s"]
    if moved := len(distinct) - counts.max():
        notes[0] += f", and {moved} other {'dates were' if moved > 1 else 'date was'} moved to the nearest one"
    if extra := _iso(np.unique(usual[~kept])):
        dates = ", ".join(extra if len(extra) <= 4 else [extra[0], "...", *extra[-2:]])
        notes.append(f"the 53rd week of a year is left out, so that the seasons keep their dates ({dates})")
    return replace(calendar, labels=labels), np.where(kept, ordinals - first, -1), notes


def _iso(days: np.ndarray) -> tuple[str, ...]:
    return tuple(days.astype("datetime64[D]").astype(str).tolist())
