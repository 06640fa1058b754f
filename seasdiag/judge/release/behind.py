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
from seasdiag.judge.release.past import Past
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
        if (
            isinstance(item, Series)
            and item.calendar.first_year > 1
            and len(seen := np.flatnonzero(~np.isnan(item.values)))
        ):
            calendar, last = item.calendar, int(seen[-1])
            if _is_dated(calendar):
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
    calendar, last, end = now.calendar, len(now.dates) - 1, now.dates[-1]
    period, earlier = calendar.period, {each.what: each for each in past.of_code(CODE)}
    candidates: list[Finding | None] = []
    notes = []

    def behind(what: str, stops: str, count: int, before: int | None, text: str, plain: bool = True) -> Finding | None:
        """A lag counts when it grows, and until it is back where it was. A lag that is a habit does not."""
        if count < 1:
            return None
        if (old := earlier.get(what)) and (old.where == (stops,) or count > old.basis.get("usual", count)):
            return Finding(CODE, what, old.where, float(count), text, old.basis)
        if before is None:
            return Finding(CODE, what, (stops,), float(count), text) if plain else None
        return Finding(CODE, what, (stops,), float(count), text, {"usual": before}) if count > before else None

    if lag and lag.periods:
        text = f"The series ends in {end}, and the rest of the batch has reached {lag.front}."
        times = np.flatnonzero(np.isfinite(now.series.values))[-period:]
        due = len(times) < 2 or lag.periods >= np.median(np.diff(times))
        ended = min(lag.periods, lag.periods if lag.before is None else lag.before) > period
        plain = lag.ahead >= ALONE or lag.periods >= max(period / 4, 2)
        if BEHIND_BATCH in earlier or (due and not ended):
            candidates.append(behind(BEHIND_BATCH, end, lag.periods, lag.before, text, plain))
        if not any(candidates):
            notes.append(f"it ended in {end}" if ended else f"it ends in {end}, and the batch in {lag.front}")
    other = _steps(calendar, last, now.series.adjusted_end) if RAW in now.levels else None
    if other and other > 0:
        text = f"The raw series ends in {end}, {words.periods(other, period)} before the adjusted one."
        candidates.append(behind(BEHIND_ADJUSTED, end, other, None, text))
    reached = max(
        [*past.later[-1:] * (not withdrawn), earlier[SHORTENED].basis["reached"] if SHORTENED in earlier else ""]
    )
    if reached > end:
        text = f"The series ends in {end}, although an earlier run had values up to {reached}."
        where = earlier[SHORTENED].where if SHORTENED in earlier else (end,)
        candidates.append(
            Finding(CODE, SHORTENED, where, float(_steps(calendar, last, reached) or 1), text, {"reached": reached})
        )
    holding = [each for each in candidates if each]
    found = [each for each in holding if each.what in earlier] or holding[:1]

    if len(now.levels) == 2:
        stops = int(np.flatnonzero(np.isfinite(now.levels[ADJUSTED]))[-1])
        text = (
            f"The adjusted series ends in {now.dates[stops]}, {words.periods(last - stops, period)} before the raw one."
        )
        before = _ends_apart(past.levels) if len(past.levels) == 2 else None
        found += filter(None, [behind(BEHIND_RAW, now.dates[stops], last - stops, before, text)])
    elif BEHIND_RAW in earlier and (not now.series.adjusted_end or (other or 0) < 0):
        found.append(replace(earlier[BEHIND_RAW], carried=True))
    if BEHIND_ADJUSTED in earlier and other is None:
        found.append(replace(earlier[BEHIND_ADJUSTED], carried=True))
    if BEHIND_BATCH in earlier and earlier[BEHIND_BATCH].where == (end,) and not (lag and lag.periods):
        found.append(replace(earlier[BEHIND_BATCH], carried=True))  # the series that were ahead are not in this run
    return found, notes


def _ends_apart(levels: Mapping[str, np.ndarray]) -> int:
    raw, adjusted = (int(np.flatnonzero(np.isfinite(levels[name]))[-1]) for name in (RAW, ADJUSTED))
    return max(raw - adjusted, 0)


def _is_dated(calendar: Calendar) -> bool:
    """Whether its ordinals can be compared with another series'."""
    return calendar.labels is None or calendar.period == 52


def _steps(calendar: Calendar, last: int, date: str) -> int | None:
    """The number of periods from the point ``last`` to a date, which may lie beyond it."""
    if not date or date == calendar.label(last):
        return 0 if date else None
    if calendar.labels is not None:
        days = (np.array([calendar.label(max(last - 1, 0)), calendar.label(last), date], "datetime64[D]")).astype(int)
        return round(float(days[2] - days[1]) / max(days[1] - days[0], 1))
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
