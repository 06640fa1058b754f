"""Dates as people write them, and the calendar that a column of them implies."""

from __future__ import annotations

import calendar as calendars
import datetime as dt
import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seasdiag.errors import InputError
from seasdiag.series import Calendar

_MONTH_NAMES = (
    "january jan januar janvier janv enero ene", "february feb februar février févr febrero",
    "march mar märz mär mrz mars marzo", "april apr avril avr abril abr", "may mai mayo", "june jun juni juin junio",
    "july jul juli juillet juil julio", "august aug août agosto ago", "september sep sept septembre septiembre",
    "october oct oktober okt octobre octubre", "november nov novembre noviembre",
    "december dec dezember dez décembre déc diciembre dic",
)  # fmt: skip
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_PERIODS = {"m": 12, "q": 4, "qtr": 4, "quarter": 4, "t": 4, "k": 4, "s": 2, "h": 2, "b": 2}
_TIME = re.compile(r"[t ]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?(/p\w+)?$|/p\d+\w$")


class Stamp(NamedTuple):
    """``part`` of ``year`` in ``parts`` parts. ``day`` is 0 unless one was written.

    ``parts`` is 1 for a whole year. ``swappable`` marks 01/02/2020, stored as if the month came first.
    """

    year: int
    part: int
    parts: int
    day: int = 0
    swappable: bool = False


@functools.lru_cache(maxsize=2**14)
def parse(text: str) -> Stamp | None:
    """The date that a cell spells, if it spells one."""
    if len(text) > 45:
        return None
    cleaned = re.sub(r"\s*(\([pre]\)|\[[pre]\]|\*)$", "", _TIME.sub("", text.strip().lower()))
    if not re.fullmatch(r"[\w\s./:,'年月日-]+", cleaned) or cleaned.startswith("-"):
        return None
    tokens = re.findall(r"[0-9]+|[^\W\d_年月日]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", cleaned))
    numbers, words = [each for each in tokens if each.isdecimal()], [each for each in tokens if not each.isdecimal()]
    if words and words[0] not in MONTHS and words[0][:3] in ("mon", "tue", "wed", "thu", "fri", "sat", "sun"):
        words = words[1:] if len(numbers) > 1 else words
    if len(numbers) == 1 and len(numbers[0]) in (6, 8) and not words:
        numbers = [part for part in (numbers[0][:4], numbers[0][4:6], numbers[0][6:]) if part]
    stamp = _with_word(numbers, words[0]) if len(words) == 1 else None if words else _numeric(numbers)
    return stamp if stamp and 1600 <= stamp.year <= 2300 and stamp.day <= 31 else None


def _split_year(numbers: list[str]) -> tuple[int, list[int]]:
    position = 0 if len(numbers[0]) == 4 else -1
    year = int(numbers[position])
    if len(numbers[position]) == 2:  # up to ten years ahead, and ninety back
        latest = dt.date.today().year + 10
        year = latest - (latest - year) % 100
    return year, [int(each) for each in (numbers[1:] if position == 0 else numbers[:-1])]


def _with_word(numbers: list[str], word: str) -> Stamp | None:
    if not 1 <= len(numbers) <= 2:
        return None
    year, rest = _split_year(numbers)
    if word in MONTHS:
        return Stamp(year, MONTHS[word], 12, rest[0] if rest else 0)
    if word in _PERIODS and rest and rest[0] >= 1:
        if rest[0] <= _PERIODS[word]:
            return Stamp(year, rest[0], _PERIODS[word])
        return Stamp(year, 1, 1) if rest[0] == _PERIODS[word] + 1 else None  # the BLS's annual rows
    return Stamp(year, 1, 1) if word == "a" and rest == [1] else None


def _numeric(numbers: list[str]) -> Stamp | None:
    if not 1 <= len(numbers) <= 3 or (len(numbers) < 3 and 4 not in (len(numbers[0]), len(numbers[-1]))):
        return None
    year, rest = _split_year(numbers)
    if not rest:
        return Stamp(year, 1, 1)
    swappable = len(rest) == 2 and len(numbers[0]) != 4
    if min(rest) < 1 or (min(rest) if swappable else rest[0]) > 12 or max(rest) > 31:
        return None
    return Stamp(year, rest[0], 12, rest[1] if len(rest) == 2 else 0, swappable)


class Timeline(NamedTuple):
    """Where each date falls on a regular calendar. A position of -1 is a total for a longer period, passed over."""

    calendar: Calendar
    positions: np.ndarray
    notes: tuple[str, ...]


def timeline(stamps: Sequence[Stamp], period: int | None = None, order: str | None = None) -> Timeline:
    """The calendar of a column of dates, given in any order."""
    stamps = _settle_order(stamps, order)
    finest = max(stamp.parts for stamp in stamps)
    kept = np.array([stamp.parts == finest for stamp in stamps])
    notes = () if kept.all() else ("rows for years or other longer periods were passed over",)
    own = [stamp for stamp in stamps if stamp.parts == finest]
    positions = np.full(len(stamps), -1)
    if finest == 1:
        if period is None:
            raise InputError("the dates are yearly, and a year has no seasons; give --period to test a longer cycle")
        years = np.array([stamp.year for stamp in own])
        calendar, positions[kept] = _cycle(years, period, [str(year) for year in range(years.min(), years.max() + 1)])
    elif len({stamp[:4] for stamp in own}) > 1.5 * len({stamp[:2] for stamp in own}):
        calendar, positions[kept] = _days(own, period)
    else:
        calendar, positions[kept] = _seasons(own, finest, period)
    return Timeline(calendar, positions, notes)


def _seasons(stamps: list[Stamp], parts: int, period: int | None) -> tuple[Calendar, np.ndarray]:
    years, numbers = np.array([stamp[:2] for stamp in stamps]).T
    if parts == 12 and numbers.max() in (2, 4) and not stamps[0].day and len(set(numbers)) == numbers.max():
        parts = int(numbers.max()) if np.ptp(years) > 0 and period != 12 else 12  # 197102 as a second quarter
    ordinals = years * parts + numbers - 1
    step = int(np.gcd.reduce(ordinals - ordinals.min())) or 1
    if step >= parts or parts % step:
        if period is None:
            name = "yearly" if step % parts == 0 else "not evenly spaced through the year"
            raise InputError(f"the dates are {name}; give --period to test them as a cycle of that many points")
    elif period in (None, parts // step):
        ordinals, period = ordinals // step, parts // step
        year, season = divmod(int(ordinals.min()), period)
        return Calendar(period, year, season + 1), ordinals - ordinals.min()
    whole = Calendar(parts, 0)
    return _cycle(
        ordinals // step, period, [whole.label(each) for each in range(ordinals.min(), ordinals.max() + 1, step)]
    )


def _days(stamps: list[Stamp], period: int | None) -> tuple[Calendar, np.ndarray]:
    try:
        days = np.array([dt.date(*stamp[:2], stamp.day).toordinal() for stamp in stamps])
    except ValueError as error:
        raise InputError(f"a date does not exist: {error}") from None
    step = int(np.gcd.reduce(days - days.min()))
    if period is None:
        name = "weekly" if np.median(np.diff(np.unique(days))) >= 6 else "daily"
        raise InputError(f"the dates are {name}; give --period (such as {52 if name == 'weekly' else 7}) to test them")
    grid = np.arange(days.min(), days.max() + 1, step)
    if step == 1 and period % 7 and ((days - 1) % 7 < 5).all():  # working days
        return _cycle((days - 1) // 7 * 5 + (days - 1) % 7, period, _iso(grid[(grid - 1) % 7 < 5]))
    return _cycle((days - 1) // step, period, _iso(grid))


def _iso(days: np.ndarray) -> list[str]:
    return [dt.date.fromordinal(day).isoformat() for day in days.tolist()]


def _cycle(ordinals: np.ndarray, period: int, labels: list[str]) -> tuple[Calendar, np.ndarray]:
    year, season = divmod(int(ordinals.min()), period)
    return Calendar(period, year, season + 1, tuple(labels)), ordinals - ordinals.min()


def _settle_order(stamps: Sequence[Stamp], order: str | None) -> Sequence[Stamp]:
    """Day or month first is decided from the whole column."""
    doubtful = [stamp for stamp in stamps if stamp.swappable]
    if not doubtful:
        return stamps
    firsts, seconds = {stamp.part for stamp in doubtful}, {stamp.day for stamp in doubtful}
    possible = [name for name, months in (("dmy", seconds), ("mdy", firsts)) if max(months) <= 12]
    if order and order not in possible:
        raise InputError(f"--date-order {order} would give a month above 12")
    if not possible:
        raise InputError("some dates have the day first and others the month")
    if not order and len(possible) == 2 and len(firsts) > 1 and len(seconds) > 1:
        raise InputError("the dates could have the day or the month first: say which with --date-order dmy or mdy")
    day_first = order == "dmy" if order else possible == ["dmy"] or (len(possible) == 2 and len(firsts) == 1)
    return [Stamp(s.year, s.day, 12, s.part) if s.swappable and day_first else s for s in stamps]


def span_limits(span: str, calendar: Calendar, length: int) -> tuple[int, int]:
    """The slice of a series that lies in ``START:END``. Either may be empty, and a year means all of it."""
    first, last = (_covered(text, calendar, length) if text.strip() else None for text in span.split(":"))
    start, stop = first[0] if first else 0, last[1] if last else length
    if first and last and start > stop:
        raise InputError(f"the span {span} ends before it starts")
    return int(np.clip(start, 0, length)), int(np.clip(stop, 0, length))


def _covered(text: str, calendar: Calendar, length: int) -> tuple[int, int]:
    stamp = parse(text)
    if stamp is None or stamp.swappable:
        raise InputError(f"{text!r} in the span is not a date such as 2010, 2010-03 or 2010-Q1")
    if calendar.labels is not None:
        starts = [_bounds(parse(label) or stamp)[0] for label in calendar.labels]
        low, high = _bounds(stamp)
        return sum(start < low for start in starts), sum(start <= high for start in starts)
    parts = calendar.period if re.fullmatch(r"\d{4}\.\d\d?", text.strip()) else stamp.parts  # X-13's 2010.3
    base = stamp.year * calendar.period - calendar.ordinal
    return base + (stamp.part - 1) * calendar.period // parts, base - (-stamp.part * calendar.period // parts)


def _bounds(stamp: Stamp) -> tuple[tuple[int, int, int], tuple[int, int, int]]:
    first, last = (stamp.part - 1) * 12 // stamp.parts + 1, stamp.part * 12 // stamp.parts
    return (stamp.year, first, stamp.day or 1), (
        stamp.year,
        last,
        stamp.day or calendars.monthrange(stamp.year, last)[1],
    )
