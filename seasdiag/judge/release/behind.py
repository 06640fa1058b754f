"""``not_updated``: a series has fallen behind its batch, its other version or its own previous release."""

from __future__ import annotations

import bisect
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seasdiag.checks.release import ADJUSTED, RAW, Measured
from seasdiag.judge.finding import Finding
from seasdiag.judge.release import words
from seasdiag.judge.release.past import Past, same_form
from seasdiag.series import Calendar, Series, Unreadable

CODE = "not_updated"
BEHIND_BATCH = "behind the batch"
BEHIND_RAW = "behind the raw series"
BEHIND_ADJUSTED = "behind the adjusted series"
SHORTENED = "shorter than before"

FRONT = 0.25
"""A batch has reached the last date that this share of its current series have reached."""
ALONE = 0.9
"""Without a previous run, a short lag counts only if this share of the current series are further on."""


class Lag(NamedTuple):
    """How far a series is behind the others of its period."""

    front: str
    """The date that the batch has reached."""
    periods: int
    before: int | None
    """The lag in the previous run, if that run had the series."""
    ahead: float
    """The share of the current series that are further on."""


def lags(items: Sequence[Series | Unreadable], ends_before: Mapping[str, str]) -> list[Lag | None]:
    """Compare the end of each series with the ends of the others that have its period.

    Parameters
    ----------
    items : sequence of Series or Unreadable
        The whole batch.
    ends_before : mapping
        The last date of each series in the previous run, by name.

    Returns
    -------
    list of Lag or None
        None for an item that has no values, no dates or no other series to be compared with.

    Examples
    --------
    >>> items = [Series(str(n), np.ones(n), Calendar(12, 2020)) for n in (24, 24, 24, 21)]
    >>> lags(items, {})[-1]
    Lag(front='2021-12', periods=3, before=None, ahead=0.75)
    """
    groups: dict[int, dict[int, tuple[int, int | None, str]]] = defaultdict(dict)
    for index, item in enumerate(items):
        if not isinstance(item, Series) or not len(seen := np.flatnonzero(~np.isnan(item.values))):
            continue
        calendar, last = item.calendar, int(seen[-1])
        if calendar.first_year > 1 and (calendar.labels is None or calendar.is_weekly):
            end = calendar.ordinal + last
            before = _steps(calendar, last, ends_before.get(item.name) or "")
            groups[calendar.period][index] = end, None if before is None else end + before, calendar.label(last)
    found: list[Lag | None] = [None] * len(items)
    for period, group in groups.items():
        if len(group) > 1:
            ends = sorted(end for end, _, _ in group.values())
            front, labels = _front(ends, period), {end: label for end, _, label in group.values()}
            earlier = sorted(before for _, before, _ in group.values() if before is not None)
            front_before = _front(earlier, period) if earlier else 0
            current = len(ends) - bisect.bisect_left(ends, front - period)
            for index, (end, before, _) in group.items():
                ahead = (len(ends) - bisect.bisect_right(ends, end)) / current
                lag_before = None if before is None else max(front_before - before, 0)
                found[index] = Lag(labels[front], max(front - end, 0), lag_before, ahead)
    return found


def findings(now: Measured, past: Past, lag: Lag | None, withdrawn: bool) -> tuple[list[Finding], list[str]]:
    """The findings, of which the raw series gets one at most, and the notes.

    Parameters
    ----------
    now : Measured
    past : Past
    lag : Lag or None
        From `lags`.
    withdrawn : bool
        The values that the series has lost were queued as unusual, so that dropping them was a correction.

    Returns
    -------
    findings : list of Finding
    notes : list of str
    """
    earlier = {each.what: each for each in past.of_code(CODE)}
    beyond = _steps(now.calendar, len(now.dates) - 1, now.series.adjusted_end) if RAW in now.levels else None
    in_batch = _behind_batch(now, earlier.get(BEHIND_BATCH), lag)
    holding = [
        in_batch,
        _behind_adjusted(now, earlier.get(BEHIND_ADJUSTED), beyond),
        _shortened(now, earlier.get(SHORTENED), () if withdrawn else past.later),
    ]
    of_raw = [each for each in holding if each]
    found = [each for each in of_raw if each.what in earlier] or of_raw[:1]
    found += filter(None, [_behind_raw(now, earlier.get(BEHIND_RAW), past, beyond)])
    if lag and lag.periods and not in_batch:
        return found, [f"it ends in {now.dates[-1]}, and the batch in {lag.front}"]
    return found, []


def _lagging(
    what: str, end: str, count: int, before: int | None, text: str, old: Finding | None, period: int
) -> Finding | None:
    """A lag counts from when it grows until it is back where it was, so one that is a habit does not.

    Its size stops at a year, so that an acceptance then lasts.
    """
    size = float(min(count, period))
    if old and count > 0 and (old.where == (end,) or count > old.basis.get("usual", count)):
        return Finding(CODE, what, old.where, size, text, old.basis)
    if count > (before or 0):
        return Finding(CODE, what, (end,), size, text, {} if before is None else {"usual": before})
    return None


def _behind_batch(now: Measured, old: Finding | None, lag: Lag | None) -> Finding | None:
    end, period = now.dates[-1], now.calendar.period
    if not (lag and lag.periods):  # the series that were ahead may just be absent from this run
        return replace(old, carried=True) if old and old.where == (end,) else None
    times = np.flatnonzero(np.isfinite(now.series.values))[-period:]
    is_due = len(times) < 2 or lag.periods >= np.median(np.diff(times))
    ended_long_ago = min(lag.periods, lag.periods if lag.before is None else lag.before) > period
    is_clear = lag.before is not None or lag.ahead >= ALONE or lag.periods >= max(period / 4, 2)
    if not old and (ended_long_ago or not is_due or not is_clear):
        return None
    text = f"The series ends in {end}, and the rest of the batch has reached {lag.front}."
    return _lagging(BEHIND_BATCH, end, lag.periods, lag.before, text, old, period)


def _behind_adjusted(now: Measured, old: Finding | None, beyond: int | None) -> Finding | None:
    if beyond is None:
        return replace(old, carried=True) if old else None
    end, period = now.dates[-1], now.calendar.period
    text = f"The raw series ends in {end}, {words.periods(beyond, period)} before the adjusted one."
    return _lagging(BEHIND_ADJUSTED, end, beyond, 0, text, old, period)


def _behind_raw(now: Measured, old: Finding | None, past: Past, beyond: int | None) -> Finding | None:
    if len(now.levels) < 2:  # an adjusted series that ended over a year ago is no longer kept
        return replace(old, carried=True) if old and (beyond is None or beyond < 0) else None
    count, period = _ends_apart(now.levels), now.calendar.period
    end = now.dates[-1 - count]
    text = f"The adjusted series ends in {end}, {words.periods(count, period)} before the raw one."
    before = _ends_apart(past.levels) if len(past.levels) == 2 else None
    return _lagging(BEHIND_RAW, end, count, before, text, old, period)


def _shortened(now: Measured, old: Finding | None, lost: Sequence[str]) -> Finding | None:
    end, reached = now.dates[-1], max([*lost[-1:], old.basis["reached"] if old else ""])
    if reached <= end:
        return None
    text = f"The series ends in {end}, although an earlier run had values up to {reached}."
    size = float(_steps(now.calendar, len(now.dates) - 1, reached) or 1)
    return Finding(CODE, SHORTENED, old.where if old else (end,), size, text, {"reached": reached})


def _ends_apart(levels: Mapping[str, np.ndarray]) -> int:
    raw, adjusted = (int(np.flatnonzero(np.isfinite(levels[name]))[-1]) for name in (RAW, ADJUSTED))
    return max(raw - adjusted, 0)


def _steps(calendar: Calendar, last: int, date: str) -> int | None:
    """The number of periods from the point ``last`` to a date, which may lie beyond it."""
    if not date or date == calendar.label(last):
        return 0 if date else None
    if not same_form(date, calendar.label(last)):
        return None
    if calendar.labels is not None:
        times = np.array([*calendar.labels[max(last - 3, 0) : last + 1], date], "datetime64[s]").astype(float)
        return round((times[-1] - times[-2]) / np.diff(times[:-1]).min(initial=np.inf))
    year, _, season = date.partition("-")
    if not (year.isdecimal() and season.lstrip("QSP").isdecimal()):
        return None
    return int(year) * calendar.period + int(season.lstrip("QSP")) - 1 - calendar.ordinal - last


def _front(ends: Sequence[int], period: int) -> int:
    """Of sorted ends. Series that ended over a year before are not counted, and nor is a stray late end."""
    for end in sorted(set(ends), reverse=True):
        reached = len(ends) - bisect.bisect_left(ends, end)
        current = len(ends) - bisect.bisect_left(ends, end - period)
        if reached >= FRONT * current and current >= FRONT * len(ends) / 2:
            return end
    return ends[0]
